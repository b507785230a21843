"""Compare dates and places that may be unknown. What is unknown is never certainly before, or elsewhere."""

from collections.abc import Sequence

from exchange.importing.reconciling.facts import Row
from population.places import Tenure
from tabular.partial_date import PartialDate, is_before


def same_date(one: PartialDate | None, other: PartialDate | None) -> bool:
    return bool(one and other and one.matches(other))


def stay_from(start: PartialDate | None, stays: Sequence[Tenure]) -> Tenure | None:
    return next((stay for stay in reversed(stays) if same_date(start, stay.start)), None)


def covers(stay: Tenure, date: PartialDate | None) -> bool:
    return not is_before(date, stay.start) and (stay.end is None or is_before(date, stay.end))


def is_at(row: Row, stay: Tenure) -> bool:
    """Whether the row and the stay agree on the place, as far as both give it."""
    return all(not one or not other or one == other for one, other in zip(row.place.key, stay.place, strict=True))
