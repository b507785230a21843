"""A utility's units and their risk, with chances from the fleet model."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lifestats.condition import Units
from lifestats.fleet_model import RUN_IN
from lifestats.fleet_multipliers import stress_multipliers
from lifestats.replacement import OLDEST, break_even_from_curve
from planning.condition.epri_defaults import HORIZONS
from planning.forecast.outlook import Outlook, utility_outlook
from planning.forecast.wording import NO_WEAR_OUT
from planning.risk.fleet import Fleet

# The fit speaks for an age only if the records hold this many years of service at that age or over.
MIN_YEARS = 50


class FittedFleet(Fleet):
    """Every unit has a chance, tested or not. It is the forecast's, so one unit needs the whole fit."""

    @cached_property
    def outlook(self) -> Outlook:
        return utility_outlook(self.user, self.utility)

    @cached_property
    def in_outlook(self) -> NDArray:
        """Each unit's place in the outlook."""
        return self.outlook.ids.searchsorted(self.ids)

    @cached_property
    def born(self) -> NDArray:
        return np.where(self.outlook.dated, self.outlook.standing.born, np.nan)[self.in_outlook]

    @cached_property
    def rated(self) -> NDArray:
        return np.ones(self.ids.size, bool)

    def chances(self) -> dict[str, NDArray]:
        found = self.outlook.prediction[self.in_outlook]
        return {f"chance_{years}": found.chances[:, years - 1] for years in HORIZONS} | {"hazard": found.hazards[:, 0]}

    @cached_property
    def oldest(self) -> int:
        """The greatest age that the records speak for."""
        cells = self.outlook.model.cells
        return int((np.bincount(cells.age, cells.exposure)[::-1].cumsum() >= MIN_YEARS).sum())

    @cached_property
    def break_even(self) -> NDArray:
        found, ages = np.full(self.ids.size, np.nan), np.arange(OLDEST) + 0.5
        if "discount" not in self.values or not self.outlook.wears_out:
            return found
        # The new unit stands at the same site, so it has the same stresses.
        stresses = self.units.severe_utilization * 2 + self.units.severe_environment
        for kind in np.unique(stresses):
            these = (stresses == kind) & ~np.isnan(self.figures["risk"])
            curve = self.outlook.model.by_age(ages) * stress_multipliers(self.model, Units.of_kind(kind, ages))
            costs = self.filled("consequence")[these], self.filled("replacement_cost")[these]
            found[these] = break_even_from_curve(curve, *costs, self.values["discount"] / 100)
        return found

    @cached_property
    def _reaches_break_even(self) -> NDArray:
        """The age at which each unit's hazard, rising as the fleet's Weibull shape says, equals the break-even."""
        slope = self.outlook.model.shape().value - 1 if self.outlook.wears_out else np.nan
        with np.errstate(over="ignore"):
            return self.units.age * (self.break_even / self.figures["hazard"]) ** (1 / slope)

    @cached_property
    def no_age_reasons(self) -> dict[str, NDArray]:
        """Why a unit has no replacement age. The first that applies is its reason."""
        everyone, age = np.ones(self.ids.size, bool), self.units.age
        return {
            NO_WEAR_OUT: everyone & (not self.outlook.wears_out),
            "No cost of a failure": np.isnan(self.figures["risk"]),
            "No discount rate": everyone & ("discount" not in self.values),
            "No in-service date": np.isnan(age),
            "Too young to say": age < RUN_IN,
            f"It does not pay up to age {self.oldest}, where the records end": (
                self._reaches_break_even > np.maximum(age, self.oldest)
            ),
        }

    @cached_property
    def economic_age(self) -> NDArray:
        """The age at which replacement pays. It is NaN wherever the fit does not support one."""
        return np.where(np.any(list(self.no_age_reasons.values()), axis=0), np.nan, self._reaches_break_even)
