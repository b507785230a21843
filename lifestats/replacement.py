"""The age at which replacing a unit costs less than keeping it: age replacement, with discounting.

EPRI report 1012503 gives costs and leaves the decision model to other reports, so the formulas are derived here.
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
    """The hazard above which a unit should give way to a new one with the same stresses and maintenance.

    A planned replacement costs R, and a failure R + F. With d = ln(1 + discount) and W(t) = exp(-d t) S(t), new units
    that are each replaced at age T cost, a year and for ever,

        c(T) = [(R + F) * integral of h W + R * W(T)] / integral of W,    both integrals from 0 to T.

    Keeping the old unit a moment longer risks h F, and puts off both c and the interest on R.
    So h* = (min c + d R) / F. Upkeep is the same for old and new, and drops out.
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
    """When each unit's hazard reaches this figure, its states' probabilities being kept. Infinite if past OLDEST.

    Past k onsets the hazard is a straight line, and no such line lies above the curve, so the earliest crossing is it.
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
