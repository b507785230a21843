"""The recent rate: the last five whole calendar years. The home page and the fleet review both lead with it."""

from dataclasses import dataclass
from datetime import date

from failures.choices import Reason
from population.counting import clock
from population.counting.deenergized import Interval
from reports.drilldown import MOVING
from reports.selection import Selection


@dataclass(frozen=True)
class Years:
    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.first}–{self.last}" if self.first < self.last else str(self.last)

    def counted_in(self, window: Interval | None) -> str:
        """Name the part of these years that is inside a records window, as that is the only part that counts."""
        return part_in_window(self.period, window) or str(self)

    @property
    def period(self) -> Interval:
        return self.first * clock.YEAR, (self.last + 1) * clock.YEAR

    @property
    def parameters(self) -> dict[str, str]:
        """The parameters that give a report this period."""
        return {"from": str(self.first), "to": str(self.last)}

    def of(self, selection: Selection) -> Selection:
        """Restrict a selection to these years."""
        return selection.within(*self.period)


def part_in_window(period: Interval, window: Interval | None) -> str:
    """Name the part of a period that a records window covers. Blank if it covers all of the period, or none."""
    if window is None:
        return ""
    start = max(period[0], window[0])
    end = min(period[1], window[1])
    if start >= end or (start, end) == period:
        return ""
    return period_name(start, end)


def period_name(start: int, end: int) -> str:
    """Name the months between two ticks: "2021–2025" if they are whole years, or else "2022-06 to 2025-12"."""
    first = clock.day_of(start)
    last = clock.day_of(end - 1)
    if start % clock.YEAR or end % clock.YEAR:
        return f"{first:%Y-%m} to {last:%Y-%m}"
    return str(Years(first.year, last.year))


def count_on_record(selection: Selection) -> int:
    """Count the period's forced outages, whether or not they are in the rate. A rate of zero must own up to these."""
    events = selection.held_events()
    return int(((events.reason == Reason.FORCED_OUTAGE.value) & selection.scope.in_period(events.at)).sum())


def recent_years(today: date) -> Years:
    """Return the last whole calendar years, as many as Example 3's five-year rate covers."""
    return Years(today.year - MOVING.YEARS, today.year - 1)
