"""Reads what utilities know of their units besides age and family: tests, stresses and equivalent ages."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import F, Q, QuerySet
from numpy.typing import NDArray

from core.arrays import MISSING
from lifestats.ageing import loss_of_life
from lifestats.condition import Model, Units
from lifestats.fleet_multipliers import condition_multipliers, stress_multipliers
from participants.models import Organisation, User
from planning.ageing.hot_spot_parser import EPOCH
from planning.ageing.models import Factor, Readings, Series
from planning.condition.choices import Stress
from planning.condition.epri_defaults import INSPECTED, hazard_model
from planning.condition.models import DEFAULTS, Parameters
from planning.forecast.assessments import Assessments
from population.choices import Maintenance
from population.counting import clock

HOURS_A_YEAR = 8766
# How common each test result is, by Table 2-10.
USUAL = np.sum(list(INSPECTED.values()), axis=0)


@dataclass(frozen=True, eq=False)
class Known:
    """What was known of some units on one date, and the multipliers that follow, before scaling."""

    # From 0 (green) to 3 (red), or -1 for no test, and the years since that test.
    readings: NDArray
    since: NDArray
    units: Units
    # EPRI's tables, with the utility's changes, and the power to which a test's multiplier is raised.
    tables: Model
    strength: float

    @cached_property
    def published(self) -> NDArray:
        return condition_multipliers(self.tables, self.units, self.readings, self.since, USUAL)

    @cached_property
    def condition(self) -> NDArray:
        return self.published**self.strength

    @cached_property
    def stress(self) -> NDArray:
        return stress_multipliers(self.tables, self.units)

    @property
    def if_green(self) -> NDArray:
        """The multiplier that each unit would have after a green test today."""
        return replace(self, readings=np.zeros_like(self.readings), since=np.zeros_like(self.since)).condition


class Findings:
    """The findings that one user may see. A manufacturer sees none."""

    def __init__(
        self, user: User, utility: Organisation | None, *, past: bool = False, assessments: Assessments | None = None
    ) -> None:
        """With `past`, they are for a forecast as of an earlier date."""
        self.user = user
        self.utility = utility
        self.past = past
        self.assessments = assessments or Assessments(user, utility)

    def values(self, utility: int | None) -> dict[str, Any]:
        """Return a utility's risk parameters."""
        return self.parameters[utility].values if utility in self.parameters else DEFAULTS

    @cached_property
    def parameters(self) -> dict[int | None, Parameters]:
        stored = Parameters.objects.visible_to(self.user)
        if self.utility:
            stored = stored.filter(utility=self.utility)
        return {parameters.utility_id: parameters for parameters in stored}

    def any_for(self, units: NDArray) -> bool:
        """Return whether any of these units has a finding, of whatever date."""
        aged = [*(factor.unit_id for factor in self._factors), *self._hot]
        return bool(np.isin(units, self.assessments.codes["unit"]).any() or np.isin(units, aged).any())

    def known(self, utility: int | None, units: NDArray, ages: NDArray, before: Any) -> Known:
        """Return what was known of these units before a tick, or before a tick for each."""
        condition, tested = self.assessments.latest_code("condition", units, before)
        utilization, _ = self.assessments.latest_code("utilization", units, before)
        environment, _ = self.assessments.latest_code("environment", units, before)
        maintenance, _ = self.assessments.latest_code("unit__maintenance", units, before)
        level = np.where(maintenance == MISSING, Maintenance.AVERAGE, maintenance) - 1
        values = self.values(utility)
        return Known(
            readings=np.maximum(condition - 1, -1),
            since=(before - tested) / clock.YEAR,
            units=Units(ages, level, utilization == Stress.SEVERE, environment == Stress.SEVERE),
            tables=hazard_model(values),
            strength=values["test_strength"],
        )

    def extra_years(self, units: NDArray, before: int, *, undated: bool) -> tuple[NDArray, NDArray]:
        """Return the years that each unit has aged beyond its age: by stresses and remedies, and by hot spots.

        With `undated`, a stress or remedy that has no date counts too. Hot spots count only if they used more life than
        the time that they lasted, because the fleet's own curve already stands for ordinary, cool service.
        """
        events, heat = np.zeros((2, units.size))
        for factor in self._factors:
            counts = clock.tick(factor.happened) < before if factor.happened else undated
            if counts:
                events[units == factor.unit_id] += factor.signed_years
        seconds = (clock.day_of(before - 1) - EPOCH.date()).total_seconds() + 24 * 3600
        for unit, ageing in self._hot.items():
            total = ageing.total(ageing.profile.edges[1:] <= seconds)
            heat[units == unit] = max(total.loss_of_life_hours - total.hours, 0) / HOURS_A_YEAR
        return events, heat

    def _records(self, model: Any) -> QuerySet:
        ours = Q(unit__utility=self.utility) if self.utility else Q()
        return model.objects.visible_to(self.user).filter(ours, withdrawn=False)

    @cached_property
    def _factors(self) -> list[Factor]:
        return list(self._records(Factor))

    @cached_property
    def _hot(self) -> dict[int, Any]:
        """The ageing of each unit with a series that used more life than it lasted.

        Other readings are read only for the past, when a series may have been hot that later ran cool.
        """
        hot = self._records(Series)
        if not self.past:
            hot = hot.filter(loss_of_life__gt=F("hours"))
        all_series = list(self._records(Series).filter(unit__in=hot.values("unit")).order_by("pk"))
        packed = dict(Readings.objects.filter(series__in=all_series).values_list("series", "profile"))
        profiles: dict[int, list[Any]] = {}
        for series in all_series:
            profile = Readings.unpack(packed[series.pk])
            profiles.setdefault(series.unit_id, []).append((profile, series.paper_key))
        return {unit: loss_of_life(its_profiles) for unit, its_profiles in profiles.items()}
