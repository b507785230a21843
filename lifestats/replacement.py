"""Find the age at which replacing a unit costs less than keeping it (age replacement, with discounting).

EPRI report 1012503 gives costs but no decision model, so the formulas are derived here.
"""

import math
from typing import TYPE_CHECKING

from lifestats.condition import Model, Units

if TYPE_CHECKING:
    from numpy.typing import NDArray

OLDEST = 120
STEPS_A_YEAR = 12
CHUNK = 5000


def break_even_hazard(
    model: Model, units: Units, failure_cost: "NDArray", replacement_cost: "NDArray", discount: float
) -> "NDArray":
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
    import numpy as np

    force, step = math.log1p(discount), 1 / STEPS_A_YEAR
    middles = (np.arange(OLDEST * STEPS_A_YEAR) + 0.5) * step
    least, kinds = np.empty(units.age.size), units.kind
    for kind in np.unique(kinds):
        hazard = model.hazard(Units.of_kind(kind, middles))
        weight = np.exp(-np.cumsum(np.append(0, hazard + force)) * step)
        served = -np.diff(weight) / (hazard + force)
        years, failed, kept = (each[2::3] for each in (served.cumsum(), (hazard * served).cumsum(), weight[1:]))
        these = np.flatnonzero(kinds == kind)
        ratios, places = np.unique(failure_cost[these] / replacement_cost[these], return_inverse=True)
        parts = np.array_split(ratios, 1 + ratios.size // CHUNK)
        costs = [(np.outer(1 + part, failed / years) + kept / years).min(axis=1) for part in parts]
        least[these] = np.concatenate(costs)[places] * replacement_cost[these]
    return (least + force * replacement_cost) / failure_cost


def age_at_hazard(model: Model, units: Units, states: "NDArray", hazard: "NDArray") -> "NDArray":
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
    import numpy as np

    curves = model.curves(units)
    order = curves.onset.argsort(axis=1)
    slopes = np.take_along_axis(states * curves.steady / curves.doubling, order, axis=1)
    onsets = np.take_along_axis(curves.onset, order, axis=1)
    rise = hazard - (states * curves.steady).sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ages = ((rise[:, None] + (slopes * onsets).cumsum(axis=1)) / slopes.cumsum(axis=1)).min(axis=1)
    return np.where(rise <= 0, 0, np.where(ages > OLDEST, np.inf, ages))
