"""Predict the failures of a fleet's units from its fitted model: each unit's chances, and limits for their total."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifestats.estimates import tail
from lifestats.fleet_model import DRAWS, FleetModel
from lifestats.forecast import Year

# The number of simulated futures for each draw of the model.
REPEATS = 4
# Units of one family share their draws if their ages differ by less than this. Younger units are grouped by year.
GROUP_YEARS = 5
# A unit with this cumulative hazard is certain to fail.
CERTAIN = 30


@dataclass(frozen=True, eq=False)
class Prediction:
    """The result of `predict`. Index it, as an array, to get the prediction for some of its units."""

    model: FleetModel
    ages: NDArray
    families: NDArray
    # The cumulative hazard of each unit (a row) in each coming year (a column), at the best fit.
    hazards: NDArray

    def __getitem__(self, which: Any) -> "Prediction":
        return Prediction(self.model, self.ages[which], self.families[which], self.hazards[which])

    @cached_property
    def chances(self) -> NDArray:
        """Each unit's chance of failing within one year, within two, and so on."""
        return -np.expm1(-self.hazards.cumsum(axis=1))

    def watched_for(self, years: ArrayLike) -> "Prediction":
        """Return the prediction of the failures that are seen, if each unit is watched only for so many years."""
        shares = (np.asarray(years, float)[:, None] - np.arange(self.hazards.shape[1])).clip(0, 1)
        return replace(self, hazards=self.hazards * shares)

    def rates(self, draws: int = DRAWS, seed: int = 0) -> NDArray:
        """Draw the failures to expect in each year, if a unit that fails is followed by one like it.

        The result has a row for each draw. Given a row, the number of failures in a year is Poisson.
        """
        rates = np.zeros((self.hazards.shape[1], draws))
        for year, hazard in enumerate(self._drawn(self._by_group(self.hazards), draws, seed)):
            rates[year] = np.bincount(self._group) @ hazard
        return rates.T

    def counts(self, draws: int = DRAWS, seed: int = 0) -> NDArray:
        """Simulate how many of the units fail in each year. Only a unit's next failure counts.

        The result has REPEATS rows for each draw. Given a draw, a year's count is binomial, with the mean chance of the
        units that still stand. That varies slightly more than a sum of unequal chances.
        """
        counts = np.zeros((draws * REPEATS, self.hazards.shape[1]), int)
        sizes = np.bincount(self._group).astype(np.float32)
        random = np.random.default_rng([seed, 3])
        survival = np.maximum(self._by_group(1 - self.chances), np.exp(-CERTAIN))
        hazards = np.diff(-np.log(survival), axis=1, prepend=0).clip(0)
        standing = np.full(len(counts), self.ages.size)
        alive = np.ones((sizes.size, draws), np.float32)
        for year, hazard in enumerate(self._drawn(hazards, draws, seed)):
            before = sizes @ alive
            alive *= np.exp(-np.minimum(hazard, CERTAIN / 5))
            chance = (1 - sizes @ alive / np.maximum(before, 1e-30)).clip(0, 1)
            counts[:, year] = random.binomial(standing, np.tile(chance, REPEATS))
            standing -= counts[:, year]
        return counts

    @cached_property
    def _group(self) -> NDArray:
        whole = np.floor(self.ages).astype(int)
        # Calendar half-decades, so that no band is split between two families.
        band = np.where(whole < GROUP_YEARS, whole, 500 - (self.model.now - self.ages) // GROUP_YEARS).astype(int)
        return np.unique(self.families * 1000 + band, return_inverse=True)[1]

    def _by_group(self, values: NDArray) -> NDArray:
        sizes = np.bincount(self._group)
        return np.column_stack([np.bincount(self._group, column) for column in values.T]) / sizes[:, None]

    def _drawn(self, hazards: NDArray, draws: int, seed: int) -> Iterator[NDArray]:
        """Yield each year's hazard for each group (a row) and draw (a column), from the groups' best-fit `hazards`."""
        if not self.ages.size:
            return
        years = hazards.shape[1]
        ages, families = self._by_group(np.column_stack([self.ages, self.families])).T
        middle = np.floor(ages + 0.5).astype(int)
        ratios = self.model.draws(max(int(middle.max()), 0) + years, families.round().astype(int), years, draws, seed)
        for year, best in enumerate(hazards.T.astype(np.float32)):
            with np.errstate(over="ignore"):
                yield ratios.age[np.maximum(middle + year, 0)] * best[:, None] * ratios.family * ratios.year[year]


def predict(
    model: FleetModel, ages: ArrayLike, families: ArrayLike, years: int = 10, multipliers: ArrayLike | None = None
) -> Prediction:
    """Predict the failures of the units in service.

    Parameters
    ----------
    model
        The fitted model.
    ages, families
        Each unit's present age, and its code from `family_codes`.
    years
        The number of years to predict.
    multipliers
        What else is known of each unit, such as its condition: one number for each unit, or one for each unit and year.
        They are relative. They are scaled so that the units' chances still add up to the fitted total in every year.

    Returns
    -------
    Prediction
    """
    ages = np.asarray(ages, float)
    families = np.asarray(families, int)
    hazards = model.hazards(ages, families, years)
    if multipliers is not None and ages.size:
        relative = np.asarray(multipliers, float).reshape(ages.size, -1)
        if not (np.isfinite(relative) & (relative > 0)).all():
            raise ValueError("Multipliers must be numbers above zero.")
        if (relative != 1).any():
            hazards = _with_same_total(hazards, relative)
    return Prediction(model, ages, families, hazards)


def yearly_totals(parts: Sequence[Prediction], confidence: float = 0.95, seed: int = 0) -> tuple[Year, ...]:
    """Add up the failures of one or more independent fleets, with prediction limits.

    Parameters
    ----------
    parts
        A prediction for each fleet, all for the same years.
    confidence
        The level of the two-sided limits, between 0 and 1.
    seed
        The random seed of the simulation.

    Returns
    -------
    tuple of Year
        The expected numbers are sums of the units' chances. The limits are quantiles of the simulated counts.
    """
    # A sum of many fleets is as steady with fewer draws of each.
    draws = max(DRAWS // len(parts), DRAWS // 10)
    random = np.random.default_rng([seed, 4])
    futures = (part.counts(draws, seed + place) for place, part in enumerate(parts))
    counts = sum(future[random.permutation(DRAWS * REPEATS) % len(future)] for future in futures)
    cumulative = np.sum([part.chances.sum(axis=0) for part in parts], axis=0)

    def limits(simulated: Any) -> Any:
        return np.quantile(simulated, [tail(confidence), 1 - tail(confidence)], axis=0, method="inverted_cdf")

    columns = (np.diff(cumulative, prepend=0), *limits(counts), cumulative, *limits(np.cumsum(counts, axis=1)))
    return tuple(Year(*row) for row in zip(*(column.tolist() for column in columns), strict=True))


def _with_same_total(hazards: NDArray, multipliers: NDArray) -> NDArray:
    """Multiply the hazards, and scale them so that the sum of the chances within each number of years is unchanged."""
    wanted = -np.expm1(-hazards.cumsum(axis=1).clip(max=CERTAIN)).sum(axis=0)
    raised = (hazards * multipliers).cumsum(axis=1)
    scale = np.zeros(hazards.shape[1])
    # The sum is concave in the scale, so Newton's method climbs to the answer from zero without passing it.
    for _ in range(100):
        survival = np.exp(-raised * scale)
        short = wanted - (1 - survival).sum(axis=0)
        if (short <= 1e-11 * (1 + wanted)).all():
            break
        scale += short.clip(0) / np.maximum((raised * survival).sum(axis=0), 1e-300)
    return np.diff(np.maximum.accumulate(raised * scale, axis=1), axis=1, prepend=0)
