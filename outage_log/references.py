"""When an event number names the same event. Many logs number their events from 1 again each year."""

from datetime import timedelta

from tabular.partial_date import PartialDate

MAX_APART = timedelta(days=92)


def may_be_one_event(one: PartialDate | None, other: PartialDate | None) -> bool:
    """Whether two records with one reference can be the same event, given their dates. A year may be mistyped."""
    if not (one and other) or one.year == other.year:
        return True
    same_day_of_year = len(one.parts) == 3 and one.parts[1:] == other.parts[1:]
    return same_day_of_year or abs(one.first_day - other.first_day) <= MAX_APART
