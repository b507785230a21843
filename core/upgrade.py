"""Migrate the database to this program's version. A newer database is refused, never downgraded."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

# The key of PostgreSQL's advisory lock. Any number works, if every process uses the same one.
LOCK = 57117
LOCK_TIMEOUT_SECONDS = 3600


def migrate_if_needed() -> Path | None:
    """Apply pending migrations. An existing SQLite database is copied first; return the copy's path, or None."""
    # Not at the top: it defines a model, and `calc limit` runs without the apps.
    from core.trigrams import update_indexes

    copy = _migrate() if _plan(MigrationExecutor(connection)) else None
    update_indexes()
    return copy


def _migrate() -> Path | None:
    # SQLite would wait forever to copy a database that this connection is writing to.
    assert not connection.in_atomic_block, "a database cannot be upgraded inside a transaction"
    with _upgrade_lock():
        executor = MigrationExecutor(connection)
        plan = _plan(executor)
        copy = _copy_sqlite() if plan and executor.loader.applied_migrations and connection.vendor == "sqlite" else None
        executor.migrate(executor.loader.graph.leaf_nodes(), plan)
    return copy


def refuse_unknown(migrations: Any, executor: MigrationExecutor, what: str) -> None:
    if unknown := sorted(set(migrations) - set(executor.loader.disk_migrations)):
        raise CommandError(
            f"{what} was written by a newer version of c57117 (it has {'.'.join(unknown[0])}). Nothing was changed. "
            "Upgrade this program."
        )


def _plan(executor: MigrationExecutor) -> list[Any]:
    refuse_unknown(executor.loader.applied_migrations, executor, "This database")
    return executor.migration_plan(executor.loader.graph.leaf_nodes())


@contextmanager
def _upgrade_lock() -> Iterator[None]:
    """Hold a lock, so that only one process at a time upgrades the database."""
    if connection.vendor == "postgresql":
        # Hold it in a transaction on a second connection. Behind PgBouncer, a session's lock would never be released.
        with closing(connection.get_new_connection(connection.get_connection_params())) as holder:
            holder.cursor().execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            holder.cursor().execute("SELECT pg_advisory_xact_lock(%s)", [LOCK])
            try:
                yield
            finally:
                holder.rollback()
    else:
        # Use a separate, empty SQLite database as the lock. This works the same on every platform.
        with closing(sqlite3.connect(settings.HOME / "upgrade.lock", timeout=LOCK_TIMEOUT_SECONDS)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield


def _copy_sqlite() -> Path:
    folder = settings.HOME / "backups"
    path = folder / f"before-upgrade-{timezone.localtime():%Y%m%d-%H%M%S}.sqlite3"
    try:
        folder.mkdir(exist_ok=True)
        with closing(sqlite3.connect(path)) as copy:
            connection.connection.backup(copy)
    except (OSError, sqlite3.Error) as error:
        path.unlink(missing_ok=True)
        raise CommandError(
            f"The database was not upgraded, because it could not first be copied to {path}: {error}"
        ) from None
    return path
