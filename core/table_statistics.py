"""Keep PostgreSQL's planner informed after a large write.

Autovacuum may look at a table while an import is still open. It then records that the table is empty, and a report
that starts before its next visit takes minutes instead of a second.
"""

from django.db import connection, transaction

MIN_ROWS = 200
# The tables that this transaction has grown by a tenth, which is autovacuum's own threshold.
GROWN = """
    SELECT relid::regclass::text FROM pg_stat_xact_user_tables JOIN pg_class ON pg_class.oid = relid
    WHERE n_tup_ins >= GREATEST(%s, reltuples / 10) ORDER BY 1
"""


def analyze_on_commit() -> None:
    """Gather new statistics on those tables once the transaction is committed. Call this after the writing."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute(GROWN, [MIN_ROWS])
        # The cast to regclass has quoted them.
        tables = ", ".join(name for (name,) in cursor.fetchall())

    def analyze() -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {tables}")

    if tables:
        # The records are saved by then, so a failure here is only logged.
        transaction.on_commit(analyze, robust=True)
