"""SQL that is evaluated for every row of the ledger, and so has to be cheap."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import BigIntegerField, Case, Func, Q, Subquery, TextField, Value, When

from population.counting.voltage import Band


class Mapped(Func):
    """`values.get(column, default)`, for whole numbers.

    It is written as a binary search. A plain CASE tries its branches in turn, and a pool has hundreds of utilities.
    """

    output_field = BigIntegerField()

    def __init__(self, column: str, values: Mapping[int, int], default: int) -> None:
        super().__init__(column, values=tuple(sorted(values.items())), default=default)

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, list[Any]]:
        column, _ = compiler.compile(self.source_expressions[0])
        values, default = dict(self.extra["values"]), self.extra["default"]
        # Each step is the key from which a value holds.
        steps = [(0, default)]
        for key in sorted({*values, *(key + 1 for key in values)}):
            if (value := values.get(key, default)) != steps[-1][1]:
                steps.append((key, value))
        return _search(column, steps), []


def _search(column: str, steps: Sequence[tuple[int, int]]) -> str:
    if len(steps) == 1:
        return f"{steps[0][1]:d}"
    below, above = steps[: len(steps) // 2], steps[len(steps) // 2 :]
    return f"CASE WHEN {column} < {above[0][0]:d} THEN {_search(column, below)} ELSE {_search(column, above)} END"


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


NOT_STATED = "Not stated"


OTHER = "Other"


def voltage_class(bands: list[Band], column: str) -> Case:
    """The label of the band that holds a row's H voltage."""
    within = [When(Q(**{f"{column}__gte": band.low, f"{column}__lt": band.high}), Value(band.label)) for band in bands]
    return Case(When(Q(**{column: None}), Value(NOT_STATED)), *within, default=Value(OTHER), output_field=TextField())


def class_of(bands: list[Band], kv: float | None) -> str:
    """`voltage_class` for one value."""
    return NOT_STATED if kv is None else next((band.label for band in bands if band.low <= kv < band.high), OTHER)
