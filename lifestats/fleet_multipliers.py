"""Relative multipliers for the fleet model, from a unit's test, its stresses and its equivalent age.

EPRI report 1012503 supplies only ratios here. Its level of hazard is not used. docs/fleet-model.md has the reasons.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import logsumexp, ndtri

from lifestats.condition import Model, Units
from lifestats.estimates import Estimate, NoEstimate, tail
from lifestats.fleet_model import RUN_IN

# A test counts half after this many years.
HALF_LIFE = 5
STRENGTHS = np.linspace(0, 5, 501)
MIN_FAILURES = 5


def condition_multipliers(model: Model, units: Units, readings: NDArray, since: NDArray, usual: ArrayLike) -> NDArray:
    """Return each unit's hazard as a multiple of that of an untested unit like it.

    A reading's hazard is the mean over the true states, each weighted by how often it gives that reading. A worse
    reading never gives less. Green never gives more than 1, and the others never give less.

    Parameters
    ----------
    model, units
        EPRI's tables, and the units. Their stresses are ignored.
    readings
        Each unit's latest reading, from 0 (green) to 3 (red), or -1 for no test.
    since
        The years since that test. The multiplier's logarithm halves every HALF_LIFE years.
    usual
        How common each reading is. An untested unit is taken to be that mixture.
    """
    multipliers = np.ones(readings.size)
    tested = readings >= 0
    units = units[tested]
    accuracy = np.asarray(model.accuracy, float)
    accuracy = accuracy / accuracy.sum(axis=2, keepdims=True)
    weights = (accuracy / accuracy.sum(axis=1, keepdims=True))[units.level]
    hazards = np.einsum("us,usr->ur", _by_state(model, Units.of_kind(0, units.age)), weights)
    hazards = np.maximum.accumulate(hazards, axis=1)
    ratios = hazards / np.average(hazards, axis=1, weights=np.asarray(usual, float))[:, None]
    ratios[:, 1:] = np.maximum(ratios[:, 1:], 1)
    multipliers[tested] = ratios[np.arange(len(ratios)), readings[tested]] ** 0.5 ** (since[tested] / HALF_LIFE)
    return multipliers


def stress_multipliers(model: Model, units: Units) -> NDArray:
    """Return each unit's hazard as a multiple of that without severe stress, averaged over the states. At least 1."""
    multipliers = np.ones(units.age.size)
    severe = units.severe_utilization | units.severe_environment
    stressed, plain = (_by_state(model, group) for group in (units[severe], Units.of_kind(0, units.age[severe])))
    multipliers[severe] = np.maximum(stressed.sum(axis=1) / plain.sum(axis=1), 1)
    return multipliers


def thermal_multipliers(ages: NDArray, extra: NDArray, shape: float, years: int) -> NDArray:
    """Return the hazard at each unit's equivalent age as a multiple of that at its age, for each coming year.

    Parameters
    ----------
    ages, extra
        Each unit's age, and the years by which its equivalent age is greater. They may be negative.
    shape
        The Weibull shape of the fleet's age curve. If it is 1 or less, nothing wears out, and every multiplier is 1.
    years
        The number of years to cover.
    """
    multipliers = np.ones((ages.size, years))
    aged = extra != 0
    middles = ages[aged, None] + np.arange(years) + 0.5
    age_ratio = np.maximum(middles + extra[aged, None], RUN_IN) / np.maximum(middles, RUN_IN)
    multipliers[aged] = age_ratio ** max(shape - 1, 0)
    return multipliers


def fit_strength(
    expected: NDArray, failures: NDArray, multipliers: NDArray, confidence: float = 0.95
) -> Estimate | NoEstimate:
    """Estimate how strongly the multipliers predict failures: the power s in `expected * multiplier ** s`.

    A strength of 1 means as published, and 0 means not at all. The level is fitted too, so only ratios matter.

    Parameters
    ----------
    expected, failures, multipliers
        For each piece of service after a test: the failures expected without the test, those observed, and the test's
        multiplier.
    confidence
        The level of the two-sided profile-likelihood limits, between 0 and 1.

    Returns
    -------
    Estimate or NoEstimate
        NoEstimate with under MIN_FAILURES failures, or if the records set no upper limit within STRENGTHS.
    """
    if failures.sum() < MIN_FAILURES:
        return NoEstimate(f"That needs {MIN_FAILURES} failures after a test, and there are {int(failures.sum())}.")
    logs, place = np.unique(np.log(multipliers).round(3), return_inverse=True)
    totals = logsumexp(np.outer(STRENGTHS, logs), b=np.bincount(place, expected), axis=1)
    heights = STRENGTHS * (failures @ logs[place]) - failures.sum() * totals
    plausible = STRENGTHS[heights >= heights.max() - ndtri(tail(confidence)) ** 2 / 2]
    if plausible[-1] == STRENGTHS[-1]:
        return NoEstimate("The records set no upper limit to it.")
    return Estimate(float(STRENGTHS[heights.argmax()]), float(plausible[0]), float(plausible[-1]))


def _by_state(model: Model, units: Units) -> NDArray:
    return model.curves(units).hazard(units.age[:, None])
