"""Choose which units to replace in each coming year, and predict the failures and costs that follow.

A schedule is an array that gives each unit's year of replacement, counted from 0, or NEVER. A unit is replaced at the
start of that year. Each unit, old or new, counts only its next failure, as in `fleet_forecast`. So the schedule that
replaces nothing gives exactly that forecast.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifestats.fleet_cells import NOT_STATED
from lifestats.fleet_forecast import Prediction, yearly_totals
from lifestats.forecast import Year

NEVER = -1
# A replacement is judged by the failures that it avoids in this many years, so that the last years are planned as well
# as the first.
AHEAD = 10


@dataclass(frozen=True)
class Rules:
    """What a schedule must obey. The limits hold for each year, and unspent money is not carried over."""

    budget: float = math.inf
    units: float = math.inf
    # Maps a unit's place to the year in which it must be replaced, or to NEVER. It holds even if it breaks a limit.
    fixed: Mapping[int, int] = field(default_factory=dict)
    years: int = 10


@dataclass(frozen=True, eq=False)
class Candidates:
    """The units in service, and what would replace them. A number may stand for an array with one for each unit."""

    # It should cover AHEAD more years than the plan.
    prediction: Prediction
    # Row k is the hazard, in each of the prediction's years, of a new unit that goes into service in year k.
    new_hazards: NDArray
    # The cost of a planned replacement, and the whole cost of a failure.
    prices: ArrayLike = 1
    failure_costs: ArrayLike = 1
    # The multiplier of a new unit's hazard at each unit's site.
    sites: ArrayLike = 1

    def each(self, values: ArrayLike) -> NDArray:
        """Return one value for each unit."""
        return np.broadcast_to(np.asarray(values, float), self.prediction.ages.shape)

    def avoided(self, year: int) -> NDArray:
        """Return the failures that replacing each unit in this year would avoid, in the AHEAD years from then."""
        old = self.prediction.hazards
        new = self.new_hazards[year, year : year + AHEAD].sum()
        kept = np.exp(-old[:, :year].sum(axis=1)) * -np.expm1(-old[:, year : year + AHEAD].sum(axis=1))
        return kept + np.expm1(-new * self.each(self.sites))


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of `outcome`. Each array has a value for each year."""

    failures: tuple[Year, ...]
    replaced: NDArray
    spending: NDArray
    failure_costs: NDArray

    def present_value(self, discount: float) -> float:
        """Return all costs, discounted at this yearly fraction. Failures are taken to fall in the middle of a year."""
        factors = (1 + discount) ** -np.arange(float(len(self.spending)))
        return float(factors @ (self.spending + self.failure_costs / math.sqrt(1 + discount)))


def by_benefit(candidates: Candidates, rules: Rules, *, by_cost: bool = False) -> NDArray:
    """Schedule, year by year, the replacements that avoid the most failures.

    Each year is filled in order of benefit, and in order of benefit for the price, and the better list is kept. A unit
    is passed over if it does not fit, or if a new unit would be no better. This rule is not a proven optimum.

    Parameters
    ----------
    candidates, rules
        The units, and the limits.
    by_cost
        Whether to weigh each avoided failure by its cost.

    Returns
    -------
    array
        The schedule.
    """
    prices = candidates.each(candidates.prices)
    weights = candidates.each(candidates.failure_costs if by_cost else 1)

    def choose(year: int, free: NDArray, money: float, count: float) -> list[int]:
        benefit = candidates.avoided(year) * weights
        worthwhile = free[benefit[free] > 0]
        # Ranking by value for money can leave out one large unit that is worth more than all the small ones together.
        tries = [_fill(worthwhile, merit, prices, money, count) for merit in (benefit, benefit / prices)]
        return max(tries, key=lambda chosen: benefit[chosen].sum())

    return _schedule(prices, rules, choose)


def oldest_first(candidates: Candidates, rules: Rules) -> NDArray:
    """Schedule the oldest units that fit within each year's limits, whatever their hazard. Returns the schedule."""
    ages = candidates.prediction.ages
    prices = candidates.each(candidates.prices)
    return _schedule(prices, rules, lambda year, free, money, count: _fill(free, ages, prices, money, count))


def outcome(candidates: Candidates, schedule: ArrayLike, years: int = 10, confidence: float = 0.95) -> Outcome:
    """Predict the failures and costs under a schedule.

    A scheduled replacement is paid for even if the old unit has failed before then.

    Parameters
    ----------
    candidates, schedule
        The units, and each one's year of replacement or NEVER.
    years
        The number of years to predict.
    confidence
        The level of the two-sided limits of the failures, between 0 and 1.

    Returns
    -------
    Outcome
    """
    old = candidates.prediction
    schedule = np.broadcast_to(schedule, candidates.prediction.ages.shape)
    (going,) = np.nonzero((schedule != NEVER) & (schedule < years))
    when = schedule[going]
    serving = np.arange(years) < np.where(schedule == NEVER, years, schedule)[:, None]
    new = candidates.new_hazards[when, :years] * candidates.each(candidates.sites)[going, None]
    fleet = Prediction(
        old.model,
        np.append(old.ages, -when),
        np.append(old.families, np.full(going.size, NOT_STATED)),
        np.vstack([old.hazards[:, :years] * serving, new]),
    )
    costs = candidates.each(candidates.failure_costs)
    return Outcome(
        yearly_totals([fleet], confidence),
        np.bincount(when, minlength=years),
        np.bincount(when, candidates.each(candidates.prices)[going], years),
        np.diff(np.append(costs, costs[going]) @ fleet.chances, prepend=0),
    )


def _schedule(prices: NDArray, rules: Rules, choose: Callable[[int, NDArray, float, float], list[int]]) -> NDArray:
    """Place the fixed units. Then call `choose` for each year, with the free units and the money and count left."""
    if not (np.isfinite(prices) & (prices > 0)).all():
        raise ValueError("Prices must be numbers above zero.")
    if not (rules.budget >= 0 and rules.units >= 0 and all(NEVER <= at < rules.years for at in rules.fixed.values())):
        raise ValueError("The limits must be zero or more, and each fixed year must be in the plan.")
    schedule = np.full(prices.size, NEVER)
    free = np.ones(prices.size, bool)
    for place, year in rules.fixed.items():
        schedule[place] = year
        free[place] = False
    for year in range(rules.years):
        pinned = prices[schedule == year]
        chosen = choose(year, np.flatnonzero(free), rules.budget - pinned.sum(), rules.units - pinned.size)
        schedule[chosen] = year
        free[chosen] = False
    return schedule


def _fill(places: NDArray, merit: NDArray, prices: NDArray, money: float, count: float) -> list[int]:
    """Take these units in falling order of merit, passing over each that does not fit."""
    chosen: list[int] = []
    cheapest = prices[places].min(initial=math.inf)
    for place in places[np.argsort(-merit[places], kind="stable")].tolist():
        if len(chosen) + 1 > count or money < cheapest:
            break
        if prices[place] <= money:
            chosen.append(place)
            money -= prices[place]
    return chosen
