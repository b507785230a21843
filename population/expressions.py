"""SQL expressions that queries on a fleet share."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Case, Q, Subquery, TextField, Value, When

from population.counting.voltage import Band

NOT_STATED = "Not stated"
OTHER = "Other"


class ReadFirst(Subquery):
    """A subquery for `__in` that PostgreSQL runs first, and then looks up each of its keys by an index.

    Use it for one utility's units. For a condition that seems rare, PostgreSQL would rather test the whole pool's
    records. It cannot see into an array, and takes it to be short.
    """

    def as_postgresql(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        sql, params = self.as_sql(compiler, connection)
        return f"(SELECT unnest(ARRAY{sql}))", params


def first_met(conditions: Mapping[Any, Any], default: Any = None) -> Case:
    """The key of the first condition that a row meets."""
    return Case(*(When(where, Value(key)) for key, where in conditions.items()), default=Value(default))


def voltage_class(bands: list[Band], column: str) -> Case:
    """The label of the band that holds a row's H voltage, for a list's filter."""
    within = [When(Q(**{f"{column}__gte": band.low, f"{column}__lt": band.high}), Value(band.label)) for band in bands]
    return Case(When(Q(**{column: None}), Value(NOT_STATED)), *within, default=Value(OTHER), output_field=TextField())


def class_of(bands: list[Band], kv: float | None) -> str:
    """`voltage_class` for one value."""
    return NOT_STATED if kv is None else next((band.label for band in bands if band.low <= kv < band.high), OTHER)
