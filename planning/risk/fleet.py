"""Loads a utility's units and calculates their risk. Each figure is an array, with NaN for not assessed."""

from collections.abc import Iterable, Mapping, Sequence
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
from planning.condition.choices import Stress
from planning.condition.epri_defaults import HORIZONS, LEVELS, STATES, hazard_model
from planning.condition.models import FINDINGS, Assessment, Parameters
from planning.forecast.history import at_risk, births
from population.choices import Maintenance
from population.counting import clock
from population.models import Stretch, Unit
from population.scope import Scope
from reports.engine.fetch_arrays import fetch_arrays
from reports.life.from_records import BORN
from reports.selection import Selection


def table(rows: Iterable[Sequence[Any]], width: int) -> NDArray:
    """Turn rows of numbers into an array of columns, with NaN for None."""
    return np.array(list(rows), float).reshape(-1, width).T


def plain(figures: NDArray) -> list[Any]:
    """Turn an array into a list, with None for values that are not finite."""
    return np.where(np.isfinite(figures), figures, None).tolist()  # type: ignore[call-overload]


def _latest(ids: NDArray, assessments: QuerySet) -> dict[str, NDArray]:
    """Return each item's latest value for each unit. The key `tested` holds the date of the latest condition."""
    units, dates, *columns = table(assessments.order_by("-at").values_list("unit", "at", *FINDINGS), 2 + len(FINDINGS))
    found = dict(zip(FINDINGS, columns, strict=True))
    found["tested"] = np.where(np.isnan(found["condition"]), np.nan, dates)
    return _spread(ids, units, found)


def _spread(ids: NDArray, units: NDArray, columns: Mapping[str, NDArray]) -> dict[str, NDArray]:
    """Return, for each unit in `ids`, the first value that each column has in that unit's rows."""
    ours, places = np.isin(units, ids), ids.searchsorted(units)
    found = {name: np.full(ids.size, np.nan) for name in columns}
    for name, values in columns.items():
        given = ours & ~np.isnan(values)
        present, first = np.unique(places[given], return_index=True)
        found[name][present] = values[given][first]
    return found


def _units(known: Mapping[str, NDArray], ages: NDArray) -> Units:
    """Build the model's input. Missing maintenance or stress is taken as average, the published base case."""
    level = np.nan_to_num(known["maintenance"], nan=Maintenance.AVERAGE).astype(int) - 1
    return Units(ages, level, *(known[name] == Stress.SEVERE for name in ("utilization", "environment")))


class Fleet:
    """A utility's units at risk, and their figures by EPRI's published model.

    Its other units are also loaded, but only for `kinds`.
    """

    def __init__(self, user: User, utility: Organisation, only: Unit | None = None, *, untested: bool = False) -> None:
        """With `untested`, a unit that has no condition on record is rated from its age alone."""
        self.user, self.utility, self.untested, self.today = user, utility, untested, timezone.localdate()
        self.parameters = Parameters.of(utility, user)
        self.values = self.parameters.values
        self.model = hazard_model(self.values)
        owned = Unit.objects.visible_to(user).filter(Q(pk=only.pk) if only else Q(), utility=utility, withdrawn=False)
        running = at_risk(Selection(user, Scope(windows={}), utility)).filter(Q(unit=only) if only else Q())
        self.records: QuerySet = owned.filter(pk__in=running.values("unit"))
        self.assessments = Assessment.objects.visible_to(user).filter(withdrawn=False)
        ids, maintenance = table(owned.order_by("pk").values_list("pk", "maintenance"), 2)
        listed = np.isin(ids, fetch_arrays(running, "unit").columns[0])
        self._all_ids = ids.astype(int)
        self._all_known = {"maintenance": maintenance, **_latest(ids, self.assessments.filter(unit__in=owned))}
        self.ids = self._all_ids[listed]
        self.known = {name: values[listed] for name, values in self._all_known.items()}

    def kinds(self, ids: NDArray) -> NDArray:
        """Return the model's kind for each of these units, including units that are no longer at risk."""
        return _units(self._all_known, np.zeros(self._all_ids.size)).kind[self._all_ids.searchsorted(ids)]

    def filled(self, name: str) -> NDArray:
        """Return each unit's own value of an item, or the utility's value where the unit has none."""
        return np.where(np.isnan(self.known[name]), self.values.get(name, np.nan), self.known[name])

    @cached_property
    def born(self) -> NDArray:
        running = Stretch.objects.visible_to(self.user).filter(unit__in=self.records, end=clock.FOREVER)
        units, *birth = table(running.values_list("unit", *BORN), 4)
        return _spread(self.ids, units, {"born": births(*birth)})["born"]

    @cached_property
    def units(self) -> Units:
        return _units(self.known, (clock.tick(self.today) - self.born) / clock.YEAR)

    @cached_property
    def readings(self) -> NDArray:
        return np.nan_to_num(self.known["condition"]).astype(int) - 1

    @property
    def red(self) -> int:
        """The number of units whose latest condition is red."""
        return int((self.readings == STATES.index("red")).sum())

    @cached_property
    def rated(self) -> NDArray:
        return ~np.isnan(self.born) & ((self.readings >= 0) | self.untested)

    @cached_property
    def states(self) -> NDArray:
        return np.where(self.rated[:, None], self.model.after_test(self.units, self.readings), np.nan)

    def chances(self) -> dict[str, NDArray]:
        found = {f"chance_{years}": self.model.chance(self.units, self.states, years) for years in HORIZONS}
        return found | {"hazard": self.model.hazard(self.units, self.states)}

    @cached_property
    def figures(self) -> dict[str, NDArray]:
        found = self.chances()
        consequence, replacement = self.filled("consequence"), self.filled("replacement_cost")
        return found | {
            "age": self.units.age,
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
        """The age at which replacement pays. It is infinite if replacing the unit before it fails never pays."""
        return age_at_hazard(self.model, self.units, self.states, self.break_even)

    def test_dates(self, places: NDArray) -> list[str | None]:
        """Return the date of each unit's latest test as it was entered: a day, a month or a year."""
        return self._of_latest_test(places, Cast("assessed", TextField()))

    def test_notes(self, places: NDArray) -> list[str]:
        return [note or "" for note in self._of_latest_test(places, "note")]

    def _of_latest_test(self, places: NDArray, column: Any) -> list[Any]:
        tests = self.assessments.filter(unit__in=self._at(places)).exclude(condition=None).order_by("at")
        found = dict(tests.values_list("unit", column))
        return [found.get(pk) for pk in self.ids[places].tolist()]

    def _at(self, places: NDArray) -> QuerySet:
        """Return a query that includes the units at these places. For over 500 places it is the whole fleet."""
        return self.records.filter(pk__in=self.ids[places].tolist()) if len(places) <= 500 else self.records

    def named(self, places: NDArray) -> list[dict[str, Any]]:
        """Return the name, serial, station, user ID and uid of the units at these places."""
        placed = ("position__installation__station", "position__installation__user_id")
        rows = self._at(places).values_list("pk", "uid", "known_as", "manufacturer__name", "serial", *placed)
        found = {
            pk: {
                "unit": f"Provisional unit {known_as}" if known_as else f"{maker} {serial}",
                "serial": serial or None,
                "station": station or "",
                "user_id": user_id or "",
                "uid": str(uid),
            }
            for pk, uid, known_as, maker, serial, station, user_id in rows
        }
        return [found[pk] for pk in self.ids[places].tolist()]
