"""Reads assessments as arrays, and finds each unit's latest value of an item. A value holds until another is given."""

from functools import cached_property

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from core.arrays import MISSING, fetch_arrays, or_missing
from core.wording import listed
from lifestats.condition import Units
from participants.models import Organisation, User
from planning.condition.models import FINDINGS, Assessment
from population.counting import clock

# The items that are chosen from a list. They move a unit's chance.
CODES = ("condition", "utilization", "environment", "unit__maintenance")
# The costs, the importance and the ranking aspects.
AMOUNTS = tuple(name for name in FINDINGS if name not in CODES)


class Assessments:
    """The assessments that one user may see, of one utility or of all. The fit and the risk list share one reading."""

    def __init__(self, user: User, utility: Organisation | None) -> None:
        self.records = Assessment.objects.visible_to(user).filter(withdrawn=False)
        if utility:
            self.records = self.records.filter(unit__utility=utility)

    @cached_property
    def codes(self) -> dict[str, NDArray]:
        """The columns `unit`, `at` and CODES, in order of unit, date and entry."""
        keys, *columns = fetch_arrays(self.records, "pk", "unit", "at", *map(or_missing, CODES)).columns
        order = np.lexsort((keys, columns[1], columns[0]))
        return {name: column[order] for name, column in zip(("unit", "at", *CODES), columns, strict=True)}

    def latest_code(self, name: str, units: NDArray, before: int | NDArray = clock.FOREVER) -> tuple[NDArray, NDArray]:
        """Return each unit's latest value of an item before a tick, or MISSING, and the date of that value."""
        given = self.codes[name] != MISSING
        unit, at, values = (self.codes[key][given] for key in ("unit", "at", name))
        rows = _latest_rows(unit, at, units, before)
        return np.append(values, MISSING)[rows], np.append(at, MISSING)[rows]

    def latest_amounts(self, units: NDArray, among: QuerySet) -> dict[str, NDArray]:
        """Return each unit's latest value of each of AMOUNTS, or NaN. `among` is a query that includes these units."""
        stored = self.records.filter(unit__in=among).order_by("unit", "at", "pk").values_list("unit", "at", *AMOUNTS)
        unit, at, *columns = np.array(list(stored), float).reshape(-1, 2 + len(AMOUNTS)).T
        latest = {}
        for name, values in zip(AMOUNTS, columns, strict=True):
            given = ~np.isnan(values)
            rows = _latest_rows(unit[given].astype(int), at[given].astype(int), units, clock.FOREVER)
            latest[name] = np.append(values[given], np.nan)[rows]
        return latest


def severe_stresses(units: Units, place: int) -> str:
    """Name a unit's severe stresses: "utilization and environment", one of them, or none."""
    names = []
    if units.severe_utilization[place]:
        names.append("utilization")
    if units.severe_environment[place]:
        names.append("environment")
    return listed(names)


def _latest_rows(unit: NDArray, at: NDArray, wanted: NDArray, before: int | NDArray) -> NDArray:
    """Return the last row of each wanted unit before a tick, or -1. The rows are in order of unit and date."""
    # One key sorts by unit and then by date.
    rows = (unit * clock.FOREVER + at).searchsorted(wanted * clock.FOREVER + before) - 1
    return np.where(np.append(unit, MISSING)[rows] == wanted, rows, -1)
