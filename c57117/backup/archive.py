"""Write a backup archive of the tables and the uploaded files, and verify one."""

import hashlib
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from c57117.backup.tables import columns_of, dump, kept_models, table_of
from core.snapshot import read_snapshot
from core.upgrade import refuse_unknown

FORMAT = 1
# What reading a damaged archive may raise.
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError)


def back_up(path: Path) -> dict[str, Any]:
    """Write a backup and return its manifest. The file appears only when verified, and only its owner can read it."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / "draft"
        draft.touch(0o600)
        with draft.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                manifest = _write(archive)
            file.flush()
            os.fsync(file.fileno())
        try:
            with zipfile.ZipFile(draft) as written:
                verified_manifest(written)
        except DAMAGE as error:
            raise CommandError(f"The new archive does not read back ({error}), so {path} was not touched.") from None
        draft.replace(path)
    return manifest


def verified_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    """Read the whole archive against its checksums, and return its manifest."""
    manifest = json.loads(archive.read("manifest.json"))
    if manifest["format"] > FORMAT:
        raise CommandError("This backup was written by a newer version of c57117. Upgrade this program.")
    for name in {*manifest["sha256"], *(f"tables/{table}.jsonl" for table in manifest["tables"])}:
        with archive.open(name) as member:
            digest = hashlib.file_digest(member, "sha256")  # type: ignore[call-overload]
        if digest.hexdigest() != manifest["sha256"][name]:
            raise ValueError(f"{name} does not match its checksum")
    return manifest


def _write(archive: zipfile.ZipFile) -> dict[str, Any]:
    digests: dict[str, str] = {}

    def add(name: str, chunks: Iterable[bytes]) -> int:
        digest = hashlib.sha256()
        count = 0
        with archive.open(name, "w", force_zip64=True) as member:
            for count, chunk in enumerate(chunks, start=1):  # noqa: B007
                digest.update(chunk)
                member.write(chunk)
        digests[name] = digest.hexdigest()
        return count

    with read_snapshot():
        migrations, models = _stored_schema()
        tables = {
            table_of(model): {"columns": columns_of(model), "rows": add(f"tables/{table_of(model)}.jsonl", dump(model))}
            for model in models
        }
    # Copy the files after the tables. A file is on disk before its record is committed, so none is missed.
    for path in _users_files():
        try:
            file = path.open("rb")
        except FileNotFoundError:
            continue
        with file:
            add(f"files/{path.relative_to(settings.HOME).as_posix()}", iter(partial(file.read, 2**20), b""))
    manifest = {
        "format": FORMAT,
        "made": timezone.now().isoformat(),
        "migrations": migrations,
        "tables": tables,
        "sha256": digests,
    }
    archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    return manifest


def _stored_schema() -> tuple[list[tuple[str, str]], list[Any]]:
    """Return the database's migrations, and its models as they are after those. It may be of an older version."""
    executor = MigrationExecutor(connection)
    applied = sorted(executor.loader.applied_migrations)
    refuse_unknown(applied, executor, "This database")
    is_current = len(applied) == len(executor.loader.disk_migrations)
    return applied, kept_models(apps if is_current else executor.loader.project_state(applied).apps)


def _users_files() -> Iterator[Path]:
    for name in settings.FILE_FOLDERS:
        yield from sorted(path for path in (settings.HOME / name).rglob("*") if path.is_file())
