"""A utility's units at risk, and what its records say of them. It holds no chance: see `chances`."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import Case, QuerySet, TextField, When
from django.db.models.functions import Cast
from django.utils import timezone
from numpy.typing import NDArray

from core.arrays import MISSING, fetch_arrays, or_missing
from failures.held_ledger import held_ledger
from lifestats.condition import Units
from participants.models import Organisation, User
from planning.condition.choices import Stress
from planning.condition.epri_defaults import LEVELS, STATES, STRESSES, hazard_model
from planning.condition.models import Parameters
from planning.forecast.assessments import Assessments
from population import presence
from population.choices import Maintenance
from population.counting import clock
from population.models import Unit
from population.unit_names import UnitName, names_of

RED = STATES.index("red")
UNTESTED = -1
# Where one of these is not stated, it is taken as average, the published base case.
ASSUMED = ("maintenance", "environment", "utilization")
# Above this many units, read all of them instead of listing their keys in a query.
MAX_LISTED = 500


def columns_of(rows: Iterable[Sequence[Any]], width: int) -> NDArray:
    """Turn rows of numbers into an array of columns, with NaN for None."""
    return np.array(list(rows), float).reshape(-1, width).T


def finite_or_none(figures: NDArray) -> list[Any]:
    """Turn an array into a list, with None for values that are not finite."""
    return np.where(np.isfinite(figures), figures, None).tolist()  # type: ignore[call-overload]


class UnitTable:
    """Every column is an array in the order of `ids`, with NaN for not stated. A unit's index in it is its place."""

    def __init__(self, user: User, utility: Organisation, only: Unit | None = None) -> None:
        self.user = user
        self.utility = utility
        self.today = timezone.localdate()
        self.parameters = Parameters.of(utility, user)
        self.values = self.parameters.values
        # EPRI's tables, with the utility's changes.
        self.tables = hazard_model(self.values)
        self.assessments = Assessments(user, utility)
        self._owned = Unit.objects.visible_to(user).filter(utility=utility, withdrawn=False)
        if only:
            self._owned = self._owned.filter(pk=only.pk)
        self.records: QuerySet = self._owned.filter(presence.at_risk(Unit))
        is_at_risk = Case(When(presence.at_risk(Unit), then=1), default=0)
        owned, at_risk, maintenance = fetch_arrays(self._owned, "pk", is_at_risk, or_missing("maintenance")).columns
        self.ids: NDArray = np.sort(owned[at_risk == 1])
        # The keys of all the utility's units, in rising order, and their maintenance.
        self._maintenance = (np.sort(owned), maintenance[owned.argsort()])

    @cached_property
    def known(self) -> dict[str, NDArray]:
        """Each unit's maintenance, and its latest stresses, costs, importance and ranking aspects."""
        codes = self._site_codes(self.ids)
        stated = {name: np.where(values == MISSING, np.nan, values) for name, values in codes.items()}
        return stated | self.assessments.latest_amounts(self.ids, self.records)

    @cached_property
    def readings(self) -> NDArray:
        """Each unit's latest test, as an index of STATES, or UNTESTED."""
        conditions, _ = self.assessments.latest_code("condition", self.ids)
        return np.where(conditions == MISSING, UNTESTED, conditions - 1)

    @cached_property
    def tested(self) -> NDArray:
        """The tick of each unit's latest test."""
        conditions, dates = self.assessments.latest_code("condition", self.ids)
        return np.where(conditions == MISSING, np.nan, dates)

    @property
    def red(self) -> int:
        """The number of units whose latest test is red."""
        return int((self.readings == RED).sum())

    @cached_property
    def born(self) -> NDArray:
        """The tick at which each unit first went into service, if that is known and its installation has a date."""
        stretches = held_ledger(self.user, self.utility).stretches
        running = stretches[(stretches.end == clock.FOREVER) & stretches.has_age & np.isin(stretches.unit, self.ids)]
        born = np.full(self.ids.size, np.nan)
        born[self.ids.searchsorted(running.unit)] = running.born
        return born

    def described(self, ages: NDArray) -> Units:
        """Return the units at these ages, with their maintenance and stresses, as EPRI's tables take them."""
        return self._described(self.ids, ages)

    def kinds(self, ids: NDArray) -> NDArray:
        """Return EPRI's kind for each of these units, including units that are no longer at risk."""
        return self._described(ids, np.zeros(ids.size)).kind

    def cost(self, name: str) -> NDArray:
        """Return each unit's own `consequence` or `replacement_cost`, or the utility's where the unit has none."""
        return np.where(np.isnan(self.known[name]), self.values.get(name, np.nan), self.known[name])

    @cached_property
    def upkeep(self) -> NDArray:
        """Each unit's yearly cost of maintenance, and of tests if the utility has given their interval."""
        by_level = np.array([self.values[f"{level}_maintenance_cost"] for level in LEVELS])
        tests = self.values["test_cost"] / self.values.get("test_years", np.inf)
        return by_level[_levels(self._site_codes(self.ids)["maintenance"])] + tests

    def names(self, places: NDArray) -> list[UnitName]:
        return self._in_order(places, names_of(self._including(places), self.user))

    def uids(self, places: NDArray) -> list[str]:
        by_unit = dict(self._including(places).values_list("pk", "uid"))
        return [str(uid) for uid in self._in_order(places, by_unit)]

    def identities(self, places: NDArray) -> list[dict[str, Any]]:
        """Return the values by which a file names each of these units."""
        return [
            {
                "unit": name.identity,
                "serial": name.serial or None,
                "station": name.station or "",
                "user_id": name.user_id or "",
                "uid": uid,
            }
            for name, uid in zip(self.names(places), self.uids(places), strict=True)
        ]

    def test_dates(self, places: NDArray) -> list[str | None]:
        """Return the date of each unit's latest test as it was entered: a day, a month or a year."""
        return self._of_latest_test(places, Cast("assessed", TextField()))

    def test_notes(self, places: NDArray) -> list[str]:
        return [note or "" for note in self._of_latest_test(places, "note")]

    def _of_latest_test(self, places: NDArray, column: Any) -> list[Any]:
        tests = self.assessments.records.filter(unit__in=self._including(places)).exclude(condition=None)
        return self._in_order(places, dict(tests.order_by("at", "pk").values_list("unit", column)))

    def _in_order(self, places: NDArray, by_unit: dict[int, Any]) -> list[Any]:
        return [by_unit.get(pk) for pk in self.ids[places].tolist()]

    def _including(self, places: NDArray) -> QuerySet:
        """Return a query that includes the units at these places. For many places it is the whole fleet."""
        if len(places) > MAX_LISTED:
            return self.records
        return self._owned.filter(pk__in=self.ids[places].tolist())

    def _site_codes(self, ids: NDArray) -> dict[str, NDArray]:
        """Return the items of ASSUMED for these units, with MISSING for not stated."""
        owned, maintenance = self._maintenance
        stresses = {name: self.assessments.latest_code(name, ids)[0] for name in STRESSES}
        return {"maintenance": maintenance[owned.searchsorted(ids)], **stresses}

    def _described(self, ids: NDArray, ages: NDArray) -> Units:
        codes = self._site_codes(ids)
        return Units(
            ages,
            _levels(codes["maintenance"]),
            severe_utilization=codes["utilization"] == Stress.SEVERE,
            severe_environment=codes["environment"] == Stress.SEVERE,
        )


def _levels(maintenance: NDArray) -> NDArray:
    """Return each unit's maintenance as an index of LEVELS."""
    return np.where(maintenance == MISSING, Maintenance.AVERAGE, maintenance) - 1
