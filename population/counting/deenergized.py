"""Find de-energized time (rule 3), and exclude it if it lasts more than three months (rule 4)."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from typing import Any

from population.counting import clock
from population.counting.belonging import locate
from population.counting.facts import Interruption, Logged, Pause, Stay

Interval = tuple[int, int]

# C57.117 says "three months or more" in 2.1 and "greater than three months" in 5.3.2. We follow 5.3.2.
LONGEST_COUNTED_MONTHS = 3
DAY = timedelta(days=1)


def long_spans(
    stays: Sequence[Stay],
    bounds: Sequence[Interval],
    pauses: Iterable[Pause],
    interruptions: Iterable[Interruption],
    logged: Sequence[Logged] = (),
) -> list[Interval]:
    """Merge the de-energized spans, and return those long enough to exclude, in order.

    `bounds` holds each stay's start and end.
    """
    outside = list(_outside(bounds))
    if stays and stays[-1].end_assumed:
        # Nothing is known of the unit after an assumed removal, so an outage that reaches it keeps its own length.
        outside.pop()
    spans = [
        *outside,
        *_logged_spans(logged),
        *((clock.tick(pause.deenergized), _pause_end(pause, stays, bounds)) for pause in pauses),
        *(
            (clock.tick(outage.date), clock.add_days(outage.date.first_day, outage.days))
            for outage in interruptions
            if outage.days and not _is_in_log(outage, logged)
        ),
    ]
    return [span for span in _merged(spans) if _is_long(*span)]


def _logged_spans(entries: Iterable[Logged]) -> Iterator[Interval]:
    """Yield the time off that a unit's log entries give (rule 14).

    Entries merge by the clock, so a unit that is off each night is not off for months. A run shorter than a day counts
    nothing. A longer one counts from the day of its start, as a Form 2's outage does, and reaches its last day.
    """
    for start, end in _merged((entry.start, entry.end) for entry in entries):
        if (days := round((end - start) / DAY, 6)) >= 1:
            yield clock.tick(start), max(clock.add_days(start.date(), days), clock.tick(end))


def _is_in_log(interruption: Interruption, entries: Sequence[Logged]) -> bool:
    """Whether a Form 2's own entries account for its outage, to a day. They then say when the unit was off."""
    key = str(interruption.key) if entries else None
    own = _merged((entry.start, entry.end) for entry in entries if entry.report == key)
    return bool(own) and (interruption.days or 0) < sum((end - start) / DAY for start, end in own) + 1


def _outside(bounds: Sequence[Interval]) -> Iterator[Interval]:
    ends = [clock.ALWAYS, *(end for _, end in bounds)]
    starts = [*(start for start, _ in bounds), clock.FOREVER]
    return zip(ends, starts, strict=True)


def _pause_end(pause: Pause, stays: Sequence[Stay], bounds: Sequence[Interval]) -> int:
    if pause.reenergized:
        return clock.tick(pause.reenergized)
    index = locate(pause.deenergized, stays)
    if index is None:
        following = [start for start, _ in bounds if start > clock.tick(pause.deenergized)]
    else:
        following = [start for start, _ in bounds[index + 1 :]]
    return min(following, default=clock.FOREVER)


def _merged(spans: Iterable[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    merged: list[tuple[Any, Any]] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _is_long(start: int, end: int) -> bool:
    return start == clock.ALWAYS or end > clock.tick(clock.add_months(clock.day_of(start), LONGEST_COUNTED_MONTHS))
