"""Let several queries read one state of the database, so that a table's rows add up while other users are saving."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import connection, transaction
from django.utils import timezone


@dataclass(frozen=True)
class Snapshot:
    # False inside a caller's transaction on PostgreSQL, where each query sees the commits made since the last.
    is_stable: bool
    # The date on which it began. A result is remembered under this date, even if midnight passes meanwhile.
    today: date = field(default_factory=timezone.localdate)
    # What has been read already, and is not worth reading again before the snapshot ends.
    notes: dict[Hashable, Any] = field(default_factory=dict)


current_snapshot: ContextVar[Snapshot | None] = ContextVar("current_snapshot", default=None)


@contextmanager
def read_snapshot() -> Iterator[Snapshot]:
    """Begin a snapshot. Inside another snapshot or a transaction, use that one."""
    if outer := current_snapshot.get():
        yield outer
        return
    snapshot = Snapshot(is_stable=connection.vendor == "sqlite" or not connection.in_atomic_block)
    token = current_snapshot.set(snapshot)
    try:
        with _reading():
            yield snapshot
    finally:
        current_snapshot.reset(token)


@contextmanager
def _reading() -> Iterator[None]:
    connection.ensure_connection()
    if connection.in_atomic_block or (connection.vendor == "sqlite" and connection.connection.in_transaction):
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            # Compiling a report's long expressions takes longer than running them.
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL jit = off")
            yield
    else:
        # Start the transaction by hand. Django's are IMMEDIATE on SQLite, and would block writers.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
