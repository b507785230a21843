"""A date known to the day, the month or only the year."""

from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from typing import Self


class Precision(IntEnum):
    YEAR = 1
    MONTH = 2
    DAY = 3


@dataclass(frozen=True, slots=True)
class PartialDate:
    year: int
    month: int | None = None
    day: int | None = None

    def __post_init__(self) -> None:
        if self.month is None and self.day is not None:
            raise ValueError("a day needs its month")
        date(self.year, 1 if self.month is None else self.month, 1 if self.day is None else self.day)

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month, day.day)

    @classmethod
    def fromisoformat(cls, text: str) -> Self:
        return cls(*map(int, text.split("-")))

    def isoformat(self) -> str:
        """Return `1984`, `1984-03` or `1984-03-17`. Sorting these as text puts them in date order."""
        return "-".join(f"{part:02}" for part in self.parts)

    def __str__(self) -> str:
        return self.isoformat()

    @property
    def parts(self) -> tuple[int, ...]:
        if self.month is None:
            return (self.year,)
        return (self.year, self.month) if self.day is None else (self.year, self.month, self.day)

    @property
    def precision(self) -> Precision:
        return Precision(len(self.parts))

    @property
    def first_day(self) -> date:
        """The first day of the year or month, or the day itself. Calculations use this day."""
        return date(self.year, self.month or 1, self.day or 1)

    def compare(self, other: "PartialDate", finest: Precision = Precision.DAY) -> int:
        """Return -1, 0 or 1. Compare only the parts that both dates have, and none more precise than `finest`."""
        mine = self.parts
        theirs = other.parts
        shared = min(len(mine), len(theirs), finest)
        return (mine[:shared] > theirs[:shared]) - (mine[:shared] < theirs[:shared])

    def is_before(self, other: "PartialDate") -> bool:
        """Return whether this date is certainly earlier. 1990-03 is neither before nor after 1990-03-17."""
        return self.compare(other) < 0

    def matches(self, other: "PartialDate") -> bool:
        return self.compare(other) == 0


def is_before(one: PartialDate | None, other: PartialDate | None) -> bool:
    """Return whether both dates are known, and the first is certainly earlier."""
    return one is not None and other is not None and one.is_before(other)
