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
        opens, closes = window or (clock.ALWAYS, clock.FOREVER)
        start, end = max(opens, self.first * clock.YEAR), min(closes, (self.last + 1) * clock.YEAR)
        return period_name(start, end) if start < end else str(self)

    @property
    def parameters(self) -> dict[str, str]:
        """The parameters that give a report this period."""
        return {"from": str(self.first), "to": str(self.last)}

    def of(self, selection: Selection) -> Selection:
        """Restrict a selection to these years."""
        return selection.within(self.first * clock.YEAR, (self.last + 1) * clock.YEAR)


def period_name(start: int, end: int) -> str:
    """Name the months between two ticks: "2021–2025" if they are whole years, or else "2022-06 to 2025-12"."""
    first, last = clock.day_of(start), clock.day_of(end - 1)
    if start % clock.YEAR or end % clock.YEAR:
        return f"{first:%Y-%m} to {last:%Y-%m}"
    return str(Years(first.year, last.year))


def count_on_record(selection: Selection) -> int:
    """Count the period's forced outages, whether or not they are in the rate. A rate of zero must own up to these."""
    opens, closes = selection.scope.period
    return selection.events().filter(reason=Reason.FORCED_OUTAGE, at__gte=opens, at__lt=closes).count()


def recent_years(today: date) -> Years:
    """Return the last whole calendar years, as many as Example 3's five-year rate covers."""
    return Years(today.year - MOVING.YEARS, today.year - 1)
