"""Find the installation that a date belongs to (rule 9), and end installations at failures (rule 2)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from population.counting.facts import Interruption, Stay
from tabular.partial_date import PartialDate, Precision


def locate(when: PartialDate, stays: Sequence[Stay]) -> int | None:
    """Return the index of the stay that contains this date, or None. The stays must be in date order."""
    located = None
    for index, stay in enumerate(stays):
        if _qualifies(when, stay) and (located is None or _dates_say_later(when, stays[located], stay)):
            located = index
    return located


def is_outside(when: PartialDate, stays: Sequence[Stay]) -> bool:
    """Return whether there are stays, and none of them contains this date."""
    return bool(stays) and locate(when, stays) is None


def ended_by_failures(stays: Iterable[Stay], interruptions: Iterable[Interruption]) -> list[Stay]:
    """Return the stays in date order, each ended early by any failure that scrapped the unit or made it a spare."""
    ordered = sorted(stays, key=lambda stay: stay.in_service.parts)
    endings = sorted((failure.date for failure in interruptions if failure.ends_service), key=lambda when: when.parts)
    for when in endings:
        index = locate(when, ordered)
        if index is not None:
            removed = ordered[index].removed
            if removed is None or when.first_day < removed.first_day:
                ordered[index] = replace(ordered[index], removed=when, end_assumed=False)
    return ordered


def undated_ending(
    stays: Sequence[Stay], removals: Iterable[PartialDate], interruptions: Iterable[Interruption]
) -> PartialDate | None:
    """Return the date of the first failure that ended a unit's last period of service, where that period has no dates.

    `stays` are the unit's dated periods, and `removals` all its recorded removal dates. Scrapping is final, unless the
    unit entered service after it. A spare may have been installed again, so that failure must follow every other date.
    """
    starts = [stay.in_service for stay in stays]
    dates = [*starts, *removals]

    def is_last(failure: Interruption) -> bool:
        if failure.scrapped:
            return not any(failure.date.is_before(start) for start in starts)
        if locate(failure.date, stays) is not None:
            return False
        return all(failure.date.compare(other, Precision.MONTH) > 0 for other in dates)

    endings = [failure.date for failure in interruptions if failure.ends_service and is_last(failure)]
    return min(endings, key=lambda when: when.parts, default=None)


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
