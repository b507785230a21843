"""Settings of the database and the interpreter that suit a long load."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

# More objects than a chunk of units keeps alive.
_YOUNG_OBJECTS = 200_000
# About what a row adds to the indexes of random ids, each chunk of which is spread over all their pages.
_INDEX_BYTES_A_ROW = 700


def prefer_indexes() -> None:
    """Until the transaction ends.

    PostgreSQL has no statistics on the rows that a load has added, and would scan whole tables for each chunk.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # A scan that cannot be avoided is then priced so high that it would be compiled first.
            cursor.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")


@contextmanager
def larger_sqlite_cache(rows: int) -> Iterator[None]:
    """Lets SQLite keep the indexes in memory. A page that it drops must be searched for in an ever longer log."""
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    # Django's cursor refuses every statement in a transaction that is to be rolled back.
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
    """Keeps the garbage collector from going through each chunk many times. It affects the whole process."""
    usual = gc.get_threshold()
    gc.set_threshold(_YOUNG_OBJECTS, 1, 1)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
