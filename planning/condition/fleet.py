"""What is known of a utility's units, and what follows from it. Each figure is an array, with NaN for not assessed."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.utils import timezone
from numpy.typing import NDArray

from lifestats.condition import Units
from lifestats.replacement import age_at_hazard, break_even_hazard
from participants.models import Organisation, User
from planning.condition.layouts import Stress
from planning.condition.models import FINDINGS, Assessment, Parameters
from planning.condition.published import HORIZONS, LEVELS, hazard_model
from population.choices import Maintenance
from population.counting import clock
from population.models import State, Stretch, Unit
from reports.life.ledger import BORN

# Rebuilt, overloaded and old units stay in. One with no in-service date is listed, so that it is not forgotten.
AT_RISK = Q(
    position__state__in=(State.IN_SERVICE, State.UNDATED), pending_transfer=False, transferred=False, out_of_scope=False
)


def table(rows: Iterable[Sequence[Any]], width: int) -> NDArray:
    """Rows of numbers as columns, with NaN for None."""
    return np.array(list(rows), float).reshape(-1, width).T


def births(year: NDArray, common: NDArray, leap: NDArray) -> NDArray:
    return np.where((year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0)), leap, common)


def plain(figures: NDArray) -> list[Any]:
    return np.where(np.isfinite(figures), figures, None).tolist()  # type: ignore[call-overload]


class Fleet:
    def __init__(self, user: User, utility: Organisation, which: Q = AT_RISK, *, untested: bool = False) -> None:
        """With `untested`, a unit that has no condition on record is rated from its age alone."""
        self.user, self.utility, self.untested, self.today = user, utility, untested, timezone.localdate()
        self.parameters = Parameters.of(utility, user)
        self.values = self.parameters.values
        self.model = hazard_model(self.values)
        self.records: QuerySet = Unit.objects.visible_to(user).filter(which, utility=utility, withdrawn=False)
        self.assessments = Assessment.objects.visible_to(user).filter(withdrawn=False)
        ids, maintenance = table(self.records.order_by("pk").values_list("pk", "maintenance"), 2)
        self.ids = ids.astype(int)
        self.known = {"maintenance": maintenance, **self._latest()}

    def _latest(self) -> dict[str, NDArray]:
        """Each item's latest value, and as `tested` the date of the latest condition."""
        rows = self.assessments.filter(unit__in=self.records)
        units, dates, *columns = table(rows.order_by("-at").values_list("unit", "at", *FINDINGS), 2 + len(FINDINGS))
        found = dict(zip(FINDINGS, columns, strict=True))
        found["tested"] = np.where(np.isnan(found["condition"]), np.nan, dates)
        return {name: self._spread(units, column) for name, column in found.items()}

    def _spread(self, units: NDArray, values: NDArray) -> NDArray:
        """For each of our units, the first of its values."""
        given = ~np.isnan(values) & np.isin(units, self.ids)
        present, first = np.unique(units[given], return_index=True)
        found = np.full(self.ids.size, np.nan)
        found[self.ids.searchsorted(present)] = values[given][first]
        return found

    def filled(self, name: str) -> NDArray:
        """The unit's own figure, or else the utility's."""
        return np.where(np.isnan(self.known[name]), self.values.get(name, np.nan), self.known[name])

    @cached_property
    def born(self) -> NDArray:
        running = Stretch.objects.visible_to(self.user).filter(unit__in=self.records, end=clock.FOREVER)
        units, *birth = table(running.values_list("unit", *BORN), 4)
        return self._spread(units, births(*birth))

    @cached_property
    def units(self) -> Units:
        """Where maintenance or a stress is not stated, it is the published base case: average."""
        level = np.nan_to_num(self.known["maintenance"], nan=Maintenance.AVERAGE).astype(int) - 1
        severe = (self.known[name] == Stress.SEVERE for name in ("utilization", "environment"))
        return Units((clock.tick(self.today) - self.born) / clock.YEAR, level, *severe)

    @cached_property
    def readings(self) -> NDArray:
        return np.nan_to_num(self.known["condition"]).astype(int) - 1

    @cached_property
    def rated(self) -> NDArray:
        return ~np.isnan(self.born) & ((self.readings >= 0) | self.untested)

    @cached_property
    def states(self) -> NDArray:
        return np.where(self.rated[:, None], self.model.after_test(self.units, self.readings), np.nan)

    @cached_property
    def figures(self) -> dict[str, NDArray]:
        found = {f"chance_{years}": self.model.chance(self.units, self.states, years) for years in HORIZONS}
        consequence, replacement = self.filled("consequence"), self.filled("replacement_cost")
        return found | {
            "age": self.units.age,
            "hazard": self.model.hazard(self.units, self.states),
            "consequence": consequence,
            "risk": found["chance_1"] * consequence,
            "yearly_cost": self.upkeep + found["chance_1"] * (consequence + replacement),
        }

    @cached_property
    def upkeep(self) -> NDArray:
        maintenance = np.array([self.values[f"{level}_maintenance_cost"] for level in LEVELS])[self.units.level]
        return maintenance + self.values["test_cost"] / self.values.get("test_years", np.inf)

    @cached_property
    def break_even(self) -> NDArray:
        found, costed = np.full(self.ids.size, np.nan), ~np.isnan(self.figures["risk"])
        if "discount" in self.values:
            costs = self.filled("consequence")[costed], self.filled("replacement_cost")[costed]
            found[costed] = break_even_hazard(self.model, self.units[costed], *costs, self.values["discount"] / 100)
        return found

    @cached_property
    def economic_age(self) -> NDArray:
        """Infinite where it never pays to replace the unit before it fails."""
        return age_at_hazard(self.model, self.units, self.states, self.break_even)

    def test_dates(self, places: NDArray) -> list[str | None]:
        """As they were entered, to the day, the month or the year."""
        tests = self.assessments.filter(unit__in=self._at(places)).exclude(condition=None).order_by("at")
        found = dict(tests.values_list("unit", Cast("assessed", TextField())))
        return [found.get(pk) for pk in self.ids[places].tolist()]

    def _at(self, places: NDArray) -> QuerySet:
        """The units at these places and, where those are many, all the others."""
        return self.records.filter(pk__in=self.ids[places].tolist()) if len(places) <= 500 else self.records

    def named(self, places: NDArray) -> list[dict[str, Any]]:
        """Who the units at these places are."""
        placed = ("position__installation__station", "position__installation__user_id")
        rows = self._at(places).values_list("pk", "uid", "known_as", "manufacturer__name", "serial", *placed)
        found = {
            pk: {
                "unit": f"Provisional unit {known_as}" if known_as else f"{maker} {serial}",
                "station": station or "",
                "user_id": user_id or "",
                "uid": str(uid),
            }
            for pk, uid, known_as, maker, serial, station, user_id in rows
        }
        return [found[pk] for pk in self.ids[places].tolist()]
