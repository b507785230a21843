"""Restore a backup: load it into the schema version that wrote it, then run the later migrations."""

import shutil
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.core.management import CommandError
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from c57117.backup.archive import DAMAGE, verified_manifest
from c57117.backup.tables import NOT_KEPT, fill, kept_models, table_of
from core.table_statistics import analyze_on_commit
from core.trigrams import update_indexes
from core.upgrade import refuse_unknown
from participants.models import Organisation, revise


def restore(path: Path) -> dict[str, Any]:
    """Restore a backup and return its manifest. The whole archive is checked before anything is changed."""
    try:
        archive = zipfile.ZipFile(path)
        manifest = verified_manifest(archive)
        files = _users_files(manifest)
    except DAMAGE as error:
        raise CommandError(f"{path.name} is damaged, or is not a backup ({error}). Nothing was changed.") from None
    with archive:
        migrations = [(app, name) for app, name in manifest["migrations"]]
        refuse_unknown(migrations, MigrationExecutor(connection), "This backup")
        _clear_empty_database()
        executor = MigrationExecutor(connection)
        nodes = executor.loader.graph.node_map
        latest = [key for key in migrations if not any(child.key in migrations for child in nodes[key].children)]
        models = kept_models(executor.migrate(latest).apps)
        with transaction.atomic():
            _admit_old_usernames()
            for model in models:
                with archive.open(f"tables/{table_of(model)}.jsonl") as lines:
                    fill(model, manifest["tables"][table_of(model)]["columns"], lines)
            with connection.cursor() as cursor:
                for statement in connection.ops.sequence_reset_sql(no_style(), models):
                    cursor.execute(statement)
            _unpack_files(archive, files)
            analyze_on_commit()
    executor = MigrationExecutor(connection)
    newest = executor.loader.graph.leaf_nodes()
    if executor.migration_plan(newest):
        executor.migrate(newest)
        # The backup's marks stand for its records as they were before these migrations.
        revise(None, *Organisation.objects.utilities().values_list("pk", flat=True))
    update_indexes()
    # On SQLite, sessions are in a file of their own, which may be left from the database before.
    cache.clear()
    return manifest


def _admit_old_usernames() -> None:
    """Drop the index of release 0.1.0 that takes both `Émile` and `émile` on SQLite, but only one on PostgreSQL.

    The migration that replaces it comes after the rows are loaded.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("DROP INDEX IF EXISTS user_identity")


def _users_files(manifest: dict[str, Any]) -> dict[str, Path]:
    return {name: _place(name) for name in manifest["sha256"] if name.startswith("files/")}


def _place(name: str) -> Path:
    path = settings.HOME.joinpath(*PurePosixPath(name).parts[1:]).resolve()
    if not any(path.is_relative_to((settings.HOME / folder).resolve()) for folder in settings.FILE_FOLDERS):
        raise ValueError(f"{name} is outside the folders that a backup holds")
    return path


def _unpack_files(archive: zipfile.ZipFile, files: dict[str, Path]) -> None:
    for name, path in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(name) as member, path.open("wb") as file:
            shutil.copyfileobj(member, file)


def _clear_empty_database() -> None:
    """Drop the empty tables that an earlier command may have created. Refuse if the database holds data."""
    executor = MigrationExecutor(connection)
    quote = connection.ops.quote_name
    applied = executor.loader.applied_migrations
    refuse_unknown(applied, executor, "This database")
    models = executor.loader.project_state(list(applied)).apps.get_models(include_auto_created=True)
    ours = {table_of(model): model._meta.app_label not in NOT_KEPT for model in models}
    ours |= {settings.CACHE_TABLE: False, "django_migrations": False}
    present = [table for table in connection.introspection.table_names() if table in ours]
    with connection.schema_editor() as editor, connection.cursor() as cursor:
        for table in filter(ours.get, present):
            cursor.execute(f"SELECT 1 FROM {quote(table)} LIMIT 1")
            if cursor.fetchone():
                raise CommandError(
                    "This database holds data, and a restore never overwrites any. Point C57117_HOME or DATABASE_URL "
                    "at an empty one."
                )
        for table in present:
            editor.execute(editor.sql_delete_table % {"table": quote(table)})
