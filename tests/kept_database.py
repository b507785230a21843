"""An empty, migrated SQLite database that is kept between runs, since the migrations take longer than most tests.

Its name is a hash of all that shapes it, so a change to any of that makes a new one.
"""

import hashlib
import inspect
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import django
from django.apps import apps

from tests.support import ROOT

FOLDER = ROOT / ".database_cache"
# These apply the migrations, and add the indexes that no migration makes.
BUILDERS = ("core/upgrade.py", "core/trigrams.py", "c57117/settings/base.py", "tests/kept_database.py")


def shaping_files():
    """The migrations of every installed app, the code that applies them, and the classes of the models and fields."""
    files = {ROOT / name for name in BUILDERS}
    for app in apps.get_app_configs():
        files.update(Path(app.path).glob("migrations/*.py"))
    classes = set()
    for model in apps.get_models():
        classes.update(model.__mro__)
        for field in model._meta.fields:
            classes.update(type(field).__mro__)
    files.update(Path(inspect.getfile(cls)) for cls in classes - {object})
    return sorted(files)


def fingerprint(files):
    digest = hashlib.sha256(f"{django.__version__} {sqlite3.sqlite_version}".encode())
    for file in files:
        digest.update(bytes(file) + file.read_bytes())
    return digest.hexdigest()[:16]


def kept_database(build):
    """Return the database's path. If there is none yet, `build(folder)` makes one in that folder and returns it."""
    kept = FOLDER / f"{fingerprint(shaping_files())}.sqlite3"
    if kept.exists():
        return kept
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=FOLDER) as scratch:
        built = build(Path(scratch))
        with closing(sqlite3.connect(built)) as database:
            # Only the main file is kept, so nothing may be left in the write-ahead log.
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        # Another worker may have finished first. A rename is atomic, so nobody copies half a file.
        if not kept.exists():
            built.replace(kept)
    for outdated in set(FOLDER.glob("*.sqlite3")) - {kept}:
        outdated.unlink(missing_ok=True)
    return kept
