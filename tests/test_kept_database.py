"""The database that is kept between runs is never stale."""

import sqlite3
from contextlib import closing

import pytest

from tests import kept_database
from tests.support import ROOT


def test_its_name_depends_on_every_migration_and_on_the_fields_that_they_use():
    shaping = set(kept_database.shaping_files())
    migrations = {*ROOT.glob("[!.]*/migrations/*.py"), *ROOT.glob("planning/*/migrations/*.py")}
    assert len(migrations) > 30 and migrations <= shaping
    assert {ROOT / "core/fields.py", ROOT / "core/trigrams.py"} <= shaping
    assert any("allauth" in file.parts and "migrations" in file.parts for file in shaping)


@pytest.fixture
def migration(tmp_path, monkeypatch):
    """The only file that shapes the database."""
    file = tmp_path / "0001_initial.py"
    file.write_text("first")
    monkeypatch.setattr(kept_database, "FOLDER", tmp_path / "kept")
    monkeypatch.setattr(kept_database, "shaping_files", lambda: [file])
    return file


def test_it_is_built_again_only_after_a_change(migration):
    built = []

    def build(folder):
        built.append(migration.read_text())
        with closing(sqlite3.connect(folder / "new.sqlite3")) as database:
            database.execute(f"CREATE TABLE {migration.read_text()} (id)")
        return folder / "new.sqlite3"

    assert kept_database.kept_database(build) == kept_database.kept_database(build)
    migration.write_text("second")
    kept = kept_database.kept_database(build)
    assert built == ["first", "second"]
    assert list(kept.parent.iterdir()) == [kept]
    with closing(sqlite3.connect(kept)) as database:
        assert database.execute("SELECT name FROM sqlite_master").fetchall() == [("second",)]


def test_a_build_that_fails_leaves_nothing(migration):
    def build(folder):
        (folder / "new.sqlite3").write_text("half")
        raise OSError("No space left on device")

    with pytest.raises(OSError, match="No space"):
        kept_database.kept_database(build)
    assert list(kept_database.FOLDER.iterdir()) == []
