"""Rows of the stored ledger as NumPy columns. `scope` applies a report's parameters to them."""

import calendar
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from core.arrays import MISSING, Columns, Mask, Numbers, fetch_arrays, or_missing
from core.snapshot import read_snapshot
from population.counting import clock
from population.models import LedgerRow, Unit

# Whether each year is a leap year. Looking that up is faster than dividing.
LEAP_YEARS = np.array([calendar.isleap(year) for year in range(3000)])
# The fields that stretches and events share, without and with NULL.
REQUIRED = ("pk", "unit", "transformer", "utility", "exclusions")
OPTIONAL = ("installation", "born_year", "born_common", "born_leap")


@dataclass(frozen=True, eq=False)
class LedgerColumns(Columns):
    """The columns that service and events share, in rising order of `pk`. NULL is MISSING, or NaN in a decimal."""

    pk: Numbers
    unit: Numbers
    transformer: Numbers
    installation: Numbers
    utility: Numbers
    maker: Numbers
    exclusions: Numbers
    born_year: Numbers
    born_common: Numbers
    born_leap: Numbers
    h_kv: NDArray[np.float64]
    top_mva: NDArray[np.float64]
    # Whether the unit is an earlier unit (rule 16).
    assumed: Mask

    # The whole numbers that a subclass adds. Each has the name of its model's field.
    own_fields: ClassVar[tuple[str, ...]]

    @classmethod
    def read(cls, rows: QuerySet) -> Self:
        required = (*REQUIRED, *cls.own_fields)
        with read_snapshot():
            fetched = fetch_arrays(rows, *required, *map(or_missing, OPTIONAL))
            columns: dict[str, Any] = dict(zip((*required, *OPTIONAL), fetched.columns, strict=True))
            columns |= _of_units(rows, columns["unit"])
        return cls(**columns).in_order()

    @classmethod
    def of(cls, rows: Sequence[LedgerRow], units: Sequence[Unit]) -> Self:
        """Return the columns of rows that a page has read already, given each one's unit."""
        columns: dict[str, Any] = {
            name: _numbers(row.serializable_value(name) for row in rows)
            for name in (*REQUIRED, *OPTIONAL, *cls.own_fields)
        }
        columns["maker"] = _numbers(unit.manufacturer_id for unit in units)
        columns["h_kv"] = np.array([unit.h_kv for unit in units], float)
        columns["top_mva"] = np.array([unit.top_mva for unit in units], float)
        columns["assumed"] = np.array([unit.assumed for unit in units], bool)
        return cls(**columns).in_order()

    def in_order(self) -> Self:
        return self[self.pk.argsort(kind="stable")]

    @property
    def has_age(self) -> Mask:
        """Whether each row's unit has a real first in-service date. Where it has none, no age means anything."""
        return self.born_year != MISSING

    @property
    def lacks_maker(self) -> Mask:
        """Whether each row is of an earlier unit whose maker nobody has given."""
        return self.assumed & (self.maker == MISSING)

    def anniversary(self, age: int | Numbers) -> Numbers:
        """Return the tick at which each row's unit reaches an age (rule 8). See `clock.anniversary_bases`."""
        in_leap_year = LEAP_YEARS.take(self.born_year + age, mode="clip")
        bases: Numbers = np.where(in_leap_year, self.born_leap, self.born_common)
        return bases + np.multiply(age, clock.YEAR)

    @property
    def born(self) -> Numbers:
        """The tick of each unit's first in-service date, or MISSING if its age is unknown."""
        return np.where(self.has_age, self.anniversary(0), MISSING)

    def age_at(self, ticks: Numbers) -> Numbers:
        """Return each unit's age in whole years, at a tick of its own."""
        age = ticks // clock.YEAR - self.born_year
        return age - (ticks < self.anniversary(age))


@dataclass(frozen=True, eq=False)
class Stretches(LedgerColumns):
    start: Numbers
    end: Numbers

    own_fields = ("start", "end")


@dataclass(frozen=True, eq=False)
class Service(Stretches):
    """Stretches with their counted part, which is from `low` up to but not including `high`."""

    low: Numbers
    high: Numbers

    @property
    def ticks(self) -> Numbers:
        return self.high - self.low


@dataclass(frozen=True, eq=False)
class Events(LedgerColumns):
    # The key of its Form 2.
    failure: Numbers
    at: Numbers
    reason: Numbers

    own_fields = ("failure", "at", "reason")


def _numbers(values: Iterable[int | None]) -> Numbers:
    return np.array([MISSING if value is None else value for value in values], np.int64)


def _of_units(rows: QuerySet, units: Numbers) -> dict[str, NDArray]:
    """Return the maker and the ratings of the `units` of these rows.

    They are read as rows, because SQLite would round a decimal in the text that `fetch_arrays` reads.
    """
    stored = Unit.objects.filter(pk__in=rows.values("unit")).order_by("pk")
    ratings = stored.values_list("pk", or_missing("manufacturer"), "h_kv", "top_mva", "assumed") if len(units) else ()
    keys, makers, h_kv, top_mva, assumed = np.array(list(ratings), float).reshape(-1, 5).T
    places = keys.searchsorted(units)
    return {
        "maker": makers.astype(np.int64)[places],
        "h_kv": h_kv[places],
        "top_mva": top_mva[places],
        "assumed": assumed.astype(bool)[places],
    }
