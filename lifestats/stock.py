"""Calculate a stock of spares from a failure rate. `lifestats.yearly` cites the paper by Kogan, Roeger and Tipton.

Each failure takes a spare, or waits for one, and starts a replacement. The number of replacements in progress is then
Poisson with mean rate x units x mean cycle, for any distribution of the cycle's length (Palm's theorem). With a stock
of S, a spare is available if at most S - 1 replacements are in progress.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lifestats.yearly import UnusableError

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.

MOST = 10_000


@dataclass(frozen=True)
class Demand:
    """The demand for spares from `units` units during one replacement cycle.

    The failure rate is estimated from `failures` in `exposure` transformer-years.
    """

    failures: int
    exposure: float
    units: float
    # In years.
    cycle: float

    @property
    def mean(self) -> float:
        """The expected number of failures in one cycle."""
        return self.failures / self.exposure * self.units * self.cycle


@dataclass(frozen=True, eq=False)
class DrawnDemand:
    """The demand for spares during one cycle, from draws of a rate that may change from year to year.

    After the last year given, that year's rate continues.
    """

    # The failures to expect: a row for each draw, and a column for each coming year. See `Prediction.rates`.
    rates: Any
    # The best estimate for each coming year.
    best: Any
    # The cycle's length and its start, in years from now.
    cycle: float
    start: float = 0

    @property
    def mean(self) -> float:
        """The best estimate of the number of failures in the cycle."""
        return float(self._in_cycle(self.best))

    @cached_property
    def means(self) -> Any:
        """The expected number of failures in the cycle, for each draw."""
        return self._in_cycle(self.rates)

    def _in_cycle(self, by_year: Any) -> Any:
        edges = np.append(np.arange(len(self.best)), np.inf)
        return np.asarray(by_year, float) @ np.diff(edges.clip(self.start, self.start + self.cycle))


AnyDemand = Demand | DrawnDemand


def at_most(count: int, mean: float) -> float:
    """Calculate the Poisson probability of at most `count` failures.

    Parameters
    ----------
    count, mean
        The greatest number of failures, and the expected number.

    Returns
    -------
    float
        exp(-mean) x the sum of mean^j / j!, for j from 0 to `count`.

    References
    ----------
    Kogan, Roeger and Tipton, formula 9.
    """
    from scipy.special import pdtr

    return float(pdtr(count, mean)) if count >= 0 else 0.0


def most_failures(mean: float, level: float) -> int:
    """Find the number of failures that will not be exceeded, with a given probability.

    Parameters
    ----------
    mean, level
        The expected number of failures, and the probability.

    Returns
    -------
    int
        The smallest N for which `at_most(N, mean)` reaches `level`.

    References
    ----------
    Kogan, Roeger and Tipton, formulas 10 and 11.
    """
    return _smallest(lambda count: at_most(count, mean), level)


def minimum_stock(demand: AnyDemand) -> int:
    """Calculate the minimum stock of spares.

    Parameters
    ----------
    demand
        The demand in one cycle.

    Returns
    -------
    int
        The mean demand, rounded up.

    References
    ----------
    Kogan, Roeger and Tipton, formula 12.
    """
    return math.ceil(round(demand.mean, 9))


def chance_at_rate(stock: int, demand: AnyDemand) -> float:
    """Calculate the probability that a spare is available, taking the estimated rate as exact.

    Parameters
    ----------
    stock, demand
        The number of spares, and the demand in one cycle.

    Returns
    -------
    float
        The Poisson probability that the demand is at most `stock` - 1.
    """
    return at_most(stock - 1, demand.mean)


def chance(stock: int, demand: AnyDemand, shared_with: AnyDemand | None = None) -> float:
    """Calculate the probability that a spare is available, including the uncertainty of the rate.

    With Jeffreys' prior, the rate is gamma(r + 1/2, T). So the demand is negative binomial with size r + 1/2 and
    p = T / (T + units x cycle). For a DrawnDemand, the Poisson probability is averaged over the draws.

    Parameters
    ----------
    stock, demand
        The number of spares, and the demand in one cycle.
    shared_with
        The demand of a second group that uses the same stock. Each group has its own rate. Two DrawnDemands must
        come from the same draws of one model.

    Returns
    -------
    float
        The probability that the total demand is at most `stock` - 1.
    """
    if stock < 1:
        return 0.0
    if shared_with is None:
        return float(_cumulative(stock - 1, demand))
    if isinstance(demand, DrawnDemand) and isinstance(shared_with, DrawnDemand):
        return float(_mixed(stock - 1, demand.means + shared_with.means))
    counts = np.arange(stock)
    return float(np.diff(_cumulative(counts, demand), prepend=0) @ _cumulative(counts[::-1], shared_with))


def stock_for(level: float, demand: AnyDemand, shared_with: AnyDemand | None = None) -> int:
    """Find the smallest stock that reaches a service level.

    Parameters
    ----------
    level
        The required probability that a spare is available, between 0 and 1.
    demand, shared_with
        The same as for `chance`.

    Returns
    -------
    int
        The smallest stock whose `chance` is at least `level`.

    Raises
    ------
    UnusableError
        If the stock would be MOST or more.
    """
    return _smallest(lambda stock: chance(stock, demand, shared_with), level)


def _cumulative(count: Any, demand: AnyDemand) -> Any:
    from scipy.special import betainc

    if isinstance(demand, DrawnDemand):
        return _mixed(count, demand.means)
    return betainc(demand.failures + 0.5, count + 1, demand.exposure / (demand.exposure + demand.units * demand.cycle))


def _mixed(count: Any, means: Any) -> Any:
    from scipy.special import pdtr

    return pdtr(np.asarray(count)[..., None], means).mean(axis=-1)


def _smallest(chance_of: Callable[[int], float], level: float) -> int:
    if not 0 < level < 1:
        raise ValueError("The level must lie between 0 and 1.")
    # Most answers are small, and a large stock's chance takes longer to calculate.
    top = next((top for top in (30, 300) if chance_of(top) >= level), MOST)
    if (smallest := bisect_left(range(top), level, key=chance_of)) == MOST:
        raise UnusableError(
            f"These figures would need over {MOST:,} spares. Check the number of units, and that exposures are in "
            "transformer-years."
        )
    return smallest
