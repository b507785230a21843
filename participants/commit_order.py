"""Find how far a table's ids are final, so that a reader who follows them misses no row.

PostgreSQL gives out an id when a row is inserted, but shows the row only at its commit. So row 11 can appear before
row 10. Each writer therefore first takes a shared advisory lock, whose key holds the highest id so far. All of its own
ids will be higher. A reader stops at the lowest such key. Shared locks never wait for each other, so no writer is held
up. SQLite has one writer at a time, and needs none of this.
"""

from typing import Any

from django.db import connection
from django.db.models import Max

# The upper 16 bits of these locks' keys. The other 48 hold the id.
TAG = 0x5711

ANNOUNCE = """
    SELECT pg_advisory_xact_lock_shared((%s::bigint << 48) + (SELECT coalesce(max(id), 0) FROM {table})),
           set_config('c57117.announced', 'yes', true)
    WHERE current_setting('c57117.announced', true) IS DISTINCT FROM 'yes'
"""
LOWEST_ANNOUNCED = """
    SELECT min(((classid::bigint & 65535) << 32) + objid::bigint) FROM pg_locks
    WHERE locktype = 'advisory' AND objsubid = 1 AND classid::bigint >> 16 = %s AND pid <> pg_backend_pid()
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


def announce_writer(model: Any) -> None:
    """Call this before inserting rows, in the same transaction. A transaction takes the lock only once."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(ANNOUNCE.format(table=connection.ops.quote_name(model._meta.db_table)), [TAG])


def last_final_id(model: Any) -> int:
    """Return an id such that no row at or below it is still to appear."""
    # The order matters: whoever holds a lower id than this one has announced itself by now.
    highest = model.objects.aggregate(id=Max("pk", default=0))["id"]
    if connection.vendor != "postgresql":
        return highest
    with connection.cursor() as cursor:
        cursor.execute(LOWEST_ANNOUNCED, [TAG])
        (announced,) = cursor.fetchone()
    return highest if announced is None else min(highest, announced)
