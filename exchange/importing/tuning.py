"""Settings of the database and the interpreter that suit a long load."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

# More objects than a chunk of units keeps alive.
_YOUNG_OBJECTS = 200_000


def prefer_indexes() -> None:
    """Until the transaction ends.

    PostgreSQL has no statistics on the rows that a load has added, and would scan whole tables for each chunk.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # A scan that cannot be avoided is then priced so high that it would be compiled first.
            cursor.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Keeps the garbage collector from going through each chunk many times. It affects the whole process."""
    usual = gc.get_threshold()
    gc.set_threshold(_YOUNG_OBJECTS, 1, 1)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
