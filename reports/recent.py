"""The recent rate: the last five whole calendar years. The home page and the fleet review both lead with it."""

from dataclasses import dataclass
from datetime import date

from population.counting import clock
from reports.drilldown import MOVING
from reports.selection import Selection


@dataclass(frozen=True)
class Years:
    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.first}–{self.last}" if self.first < self.last else str(self.last)

    @property
    def parameters(self) -> dict[str, str]:
        """The parameters that give a report this period."""
        return {"from": str(self.first), "to": str(self.last)}

    def of(self, selection: Selection) -> Selection:
        """Restrict a selection to these years."""
        return selection.within(self.first * clock.YEAR, (self.last + 1) * clock.YEAR)


def recent_years(today: date) -> Years:
    """Return the last whole calendar years, as many as Example 3's five-year rate covers."""
    return Years(today.year - MOVING.YEARS, today.year - 1)
