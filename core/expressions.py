"""SQL expressions that move many whole numbers to or from the database as one text, which is much faster."""

from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.db.models import Aggregate, TextField
from django.db.models.expressions import RawSQL

# PostgreSQL reads more keys than this much faster from an array than from a list.
MAX_LISTED_KEYS = 5000


class Joined(Aggregate):
    """Joins a column into comma-separated text. All aggregates of a query get the same row order, so they line up."""

    function = "GROUP_CONCAT"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, template="STRING_AGG((%(expressions)s)::text, ',')")


def key_list(keys: Iterable[int]) -> RawSQL:
    """Return the right side of an `__in` lookup. For thousands of keys, Django's own takes longer than the query."""
    texts = list(map("{:d}".format, keys))
    if connection.vendor == "postgresql" and len(texts) > MAX_LISTED_KEYS:
        return RawSQL("SELECT unnest(%s::bigint[])", ["{" + ",".join(texts) + "}"])
    return RawSQL(",".join(texts) or "NULL", ())
