"""Find the age at which replacing a unit costs less than keeping it (age replacement, with discounting).

EPRI report 1012503 gives costs but no decision model, so the formulas are derived here.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lifestats.condition import Model, Units

OLDEST = 120
STEPS_A_YEAR = 12
CHUNK = 5000


def break_even_hazard(
    model: Model, units: Units, failure_cost: NDArray, replacement_cost: NDArray, discount: float
) -> NDArray:
    """Calculate the hazard above which it is cheaper to replace a unit than to keep it.

    The new unit has the same stresses and maintenance. A planned replacement costs R, and a failure costs R + F. Let
    d = ln(1 + discount) and W(t) = exp(-d t) S(t). If every new unit is replaced at age T, the yearly cost is

        c(T) = [(R + F) * integral of h W + R * W(T)] / integral of W,    both integrals from 0 to T.

    Keeping the old unit a little longer has the expected cost h F. It postpones both c and the interest on R. So the
    break-even hazard is (min c + d R) / F. Maintenance costs the same for old and new units, so it cancels out.

    Parameters
    ----------
    model, units
        The hazard model and the units.
    failure_cost, replacement_cost
        F and R for each unit.
    discount
        The yearly discount rate, as a fraction.

    Returns
    -------
    array
        Each unit's break-even hazard, in failures per year.
    """
    middles = (np.arange(OLDEST * STEPS_A_YEAR) + 0.5) / STEPS_A_YEAR
    hazards = np.empty(units.age.size)
    kinds = units.kind
    for kind in np.unique(kinds):
        these = kinds == kind
        curve = model.hazard(Units.of_kind(kind, middles))
        hazards[these] = break_even_from_curve(curve, failure_cost[these], replacement_cost[these], discount)
    return hazards


def break_even_from_curve(curve: NDArray, failure_cost: NDArray, replacement_cost: NDArray, discount: float) -> NDArray:
    """Calculate the same as `break_even_hazard`, for a new unit with any hazard curve.

    `curve` holds the new unit's hazard in equal steps of age from 0 to OLDEST, such as one for each year.
    """
    force = math.log1p(discount)
    step = OLDEST / curve.size
    weight = np.exp(-np.cumsum(np.append(0, curve + force)) * step)
    served = -np.diff(weight) / (curve + force)
    # Try a replacement at most four times a year.
    every = max(round(0.25 / step), 1)
    years, failed, kept = (
        series[every - 1 :: every] for series in (served.cumsum(), (curve * served).cumsum(), weight[1:])
    )
    ratios, places = np.unique(failure_cost / replacement_cost, return_inverse=True)
    parts = np.array_split(ratios, 1 + ratios.size // CHUNK)
    least = np.concatenate([(np.outer(1 + part, failed / years) + kept / years).min(axis=1) for part in parts])
    return (least[places] + force) * replacement_cost / failure_cost


def age_at_hazard(model: Model, units: Units, states: NDArray, hazard: NDArray) -> NDArray:
    """Find the age at which each unit reaches a given hazard, assuming that its state does not change.

    Between two onsets, the hazard is a straight line. None of these lines is ever above the hazard curve. So the answer
    is the earliest age at which any of them reaches the given hazard.

    Parameters
    ----------
    model, units
        The hazard model and the units.
    states
        Each unit's probability of each state, such as the result of `Model.after_test`.
    hazard
        The hazard to reach, for each unit.

    Returns
    -------
    array
        Ages in years. An age is 0 if a new unit already has that hazard, and infinite if it is over OLDEST.
    """
    curves = model.curves(units)
    order = curves.onset.argsort(axis=1)
    slopes = np.take_along_axis(states * curves.steady / curves.doubling, order, axis=1)
    onsets = np.take_along_axis(curves.onset, order, axis=1)
    rise = hazard - (states * curves.steady).sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ages = ((rise[:, None] + (slopes * onsets).cumsum(axis=1)) / slopes.cumsum(axis=1)).min(axis=1)
    return np.where(rise <= 0, 0, np.where(ages > OLDEST, np.inf, ages))
