"""Find the installation that a date belongs to (rule 9), and end installations at failures (rule 2)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from population.counting.facts import Interruption, Stay
from tabular.partial_date import PartialDate, Precision


def locate(when: PartialDate, stays: Sequence[Stay]) -> int | None:
    """Return the index of the stay that contains this date, or None. The stays must be in date order."""
    found = None
    for index, stay in enumerate(stays):
        if _qualifies(when, stay) and (found is None or _dates_say_later(when, stays[found], stay)):
            found = index
    return found


def is_outside(when: PartialDate, stays: Sequence[Stay]) -> bool:
    """Return whether there are stays, and none of them contains this date."""
    return bool(stays) and locate(when, stays) is None


def ended_by_failures(stays: Iterable[Stay], interruptions: Iterable[Interruption]) -> list[Stay]:
    """Return the stays in date order, each ended early by any failure that scrapped the unit or made it a spare."""
    ordered = sorted(stays, key=lambda stay: stay.in_service.parts)
    endings = sorted((each.date for each in interruptions if each.ends_service), key=lambda when: when.parts)
    for when in endings:
        index = locate(when, ordered)
        if index is not None:
            removed = ordered[index].removed
            if removed is None or when.first_day < removed.first_day:
                ordered[index] = replace(ordered[index], removed=when)
    return ordered


def _qualifies(when: PartialDate, stay: Stay) -> bool:
    started = when.compare(stay.in_service, Precision.MONTH) >= 0
    return started and (stay.removed is None or when.compare(stay.removed, Precision.MONTH) <= 0)


def _dates_say_later(when: PartialDate, earlier: Stay, later: Stay) -> bool:
    """Return whether a date that fits two stays is precise enough to belong to the later one."""
    if order := when.compare(later.in_service):
        return order > 0
    if earlier.removed is None:
        # The earlier stay has no removal date, so only a failure on this date can have ended it.
        return False
    if earlier.removed.is_before(when):
        return True
    energized_that_day = when == later.in_service and when.precision is Precision.DAY
    return energized_that_day and earlier.removed != when
