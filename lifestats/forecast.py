"""Predict how many of the units in service will fail in each coming year, with a Weibull hazard.

A unit of age a survives t more years with probability exp(H(a) - H(a + t)). Each unit fails at most once.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifestats.estimates import NoEstimate, tail
from lifestats.lifetimes import Lifetimes
from lifestats.weibull import Profile, Weibull, fit_weibull

DRAWS = 4000
# The simulation groups units of nearly the same age, so that a larger fleet does not make it slower.
GROUPS_A_YEAR = 4
SHAPES = 200


@dataclass(frozen=True)
class Year:
    """The expected number of failures in one year, with prediction limits."""

    expected: float
    lower: int
    upper: int
    # The total from the start of the forecast to the end of this year.
    cumulative: float
    cumulative_lower: int
    cumulative_upper: int


@dataclass(frozen=True, eq=False)
class Forecast:
    """The result of `forecast`."""

    fit: Weibull
    years: tuple[Year, ...]
    # Each unit's chance of failing within one year, within two, and so on: a row for each unit.
    chances: NDArray


def forecast(
    data: Lifetimes, ages: ArrayLike, years: int = 10, confidence: float = 0.95, *, draws: int = DRAWS, seed: int = 0
) -> Forecast | NoEstimate:
    """Fit a Weibull distribution, and predict the number of failures in each coming year.

    The expected numbers come from the best fit. The prediction limits are quantiles of simulations. Each simulation
    draws its own parameters, so the limits include both random variation and the uncertainty of the fit.

    Parameters
    ----------
    data
        The life data to fit.
    ages
        The present age of each unit in service.
    years
        The number of years to predict.
    confidence
        The level of the two-sided limits, between 0 and 1.
    draws, seed
        The number of simulations, and their random seed.

    Returns
    -------
    Forecast or NoEstimate
        NoEstimate if the Weibull distribution cannot be fitted.
    """
    fit = fit_weibull(data, confidence)
    if isinstance(fit, NoEstimate):
        return fit
    ages = np.asarray(ages, float)
    if not (np.isfinite(ages) & (ages >= 0)).all():
        raise ValueError("Ages must be numbers, zero or more.")
    shape = fit.shape.value
    log_scale = np.log(fit.scale.value)
    chances = _chance(ages[:, None], np.arange(1, years + 1), shape, -shape * log_scale)
    cumulative = chances.sum(axis=0)

    random = np.random.default_rng(seed)
    shapes, levels = _plausible(Profile(data), fit, draws, random)
    _, group, sizes = np.unique(np.floor(ages * GROUPS_A_YEAR), return_inverse=True, return_counts=True)
    typical = np.bincount(group, ages) / sizes
    standing = np.tile(sizes, (draws, 1))
    counts = np.zeros((draws, years), int)
    for year in range(years):
        failed = random.binomial(standing, _chance(typical + year, 1, shapes[:, None], levels[:, None]))
        standing -= failed
        counts[:, year] = failed.sum(axis=1)

    def limits(simulated: Any) -> Any:
        return np.quantile(simulated, [tail(confidence), 1 - tail(confidence)], axis=0, method="inverted_cdf")

    columns = (np.diff(cumulative, prepend=0), *limits(counts), cumulative, *limits(counts.cumsum(axis=1)))
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return Forecast(fit, tuple(Year(*row) for row in rows), chances)


def _chance(age: Any, more: Any, shape: Any, level: Any) -> Any:
    """Return the probability of failing within `more` years, where H(t) = exp(level) t ** shape.

    The calculation uses logarithms, so that a steep curve does not overflow.
    """
    with np.errstate(divide="ignore", over="ignore"):
        share = -np.expm1(shape * np.log(age / (age + more)))
        return -np.expm1(-np.exp(level + shape * np.log(age + more)) * share)


def _plausible(profile: Profile, fit: Weibull, draws: int, random: Any) -> tuple[Any, Any]:
    """Draw shapes and levels in proportion to their likelihood, which is their posterior under flat priors.

    The shape k follows the profile likelihood. Given k, exp(level) is Gamma(r) / A(k).
    """
    reach = fit.shape_error * (5 + 5 / profile.failures**0.5)
    edges = np.linspace(max(fit.shape.value - reach, 0), fit.shape.value + reach, SHAPES + 1)
    grid = (edges[1:] + edges[:-1]) / 2
    totals = np.array([profile.sums(shape)[0] for shape in grid])
    weights = np.exp([profile.log_likelihood(*pair) - fit.log_likelihood for pair in zip(grid, totals, strict=True)])
    drawn = random.choice(SHAPES, draws, p=weights / weights.sum())
    levels = np.log(random.gamma(profile.failures, size=draws) / totals[drawn]) - grid[drawn] * np.log(profile.oldest)
    return grid[drawn], levels
