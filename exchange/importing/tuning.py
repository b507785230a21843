"""Database and interpreter settings that speed up a large import."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

# The garbage collector's threshold: more objects than one chunk of units keeps alive.
_YOUNG_OBJECTS = 200_000
# Roughly what one row adds to the indexes of random IDs. Every chunk writes to pages all over those indexes.
_INDEX_BYTES_A_ROW = 700


def prefer_indexes() -> None:
    """Make PostgreSQL use indexes until the transaction ends.

    It has no statistics on the rows that an import has just added, and would scan whole tables for each chunk.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # Turn off JIT too. An unavoidable scan now has such a high cost that PostgreSQL would compile it first.
            cursor.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")


@contextmanager
def larger_sqlite_cache(rows: int) -> Iterator[None]:
    """Enlarge SQLite's cache to hold the indexes. A dropped page must be found again in the ever longer write log."""
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    # Use the raw connection: Django's cursor refuses all statements in a transaction marked for rollback.
    execute = connection.connection.execute
    (usual,) = execute("PRAGMA cache_size").fetchone()
    # A negative size is in KiB.
    execute(f"PRAGMA cache_size = {min(usual, -rows * _INDEX_BYTES_A_ROW // 1024):d}")
    try:
        yield
    finally:
        execute(f"PRAGMA cache_size = {usual:d}")


@contextmanager
def relaxed_gc() -> Iterator[None]:
    """Run the garbage collector less often, so that it does not scan each chunk many times. This is process-wide."""
    usual = gc.get_threshold()
    gc.set_threshold(_YOUNG_OBJECTS, 1, 1)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
