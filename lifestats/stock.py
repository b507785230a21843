"""From a failure rate to a stock of spares. Numbers in brackets are Kogan, Roeger and Tipton's formulas.

Each failure takes a spare, or waits for one, and starts a replacement. The replacements under way at any moment are
then Poisson with mean rate x units x mean cycle, however the cycle's length varies (Palm's theorem). A failure finds
one of S spares if at most S - 1 are under way.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lifestats.yearly import UnusableError

MOST = 10_000


@dataclass(frozen=True)
class Demand:
    """For spares during one cycle, at a rate estimated as `failures` in `exposure` transformer-years."""

    failures: int
    exposure: float
    units: float
    # In years.
    cycle: float

    @property
    def mean(self) -> float:
        return self.failures / self.exposure * self.units * self.cycle


def at_most(count: int, mean: float) -> float:
    """exp(-mean) x the sum of mean^j / j! for j up to `count` (9)."""
    from scipy.special import pdtr

    return float(pdtr(count, mean)) if count >= 0 else 0.0


def most_failures(mean: float, level: float) -> int:
    """The smallest N that is not exceeded with a chance of `level` (10, 11)."""
    return _smallest(lambda count: at_most(count, mean), level)


def minimum_stock(demand: Demand) -> int:
    """The mean demand, rounded up (12)."""
    return math.ceil(round(demand.mean, 9))


def chance_at_rate(stock: int, demand: Demand) -> float:
    """That a failure finds a spare, if the estimated rate is the true one."""
    return at_most(stock - 1, demand.mean)


def chance(stock: int, demand: Demand, shared_with: Demand | None = None) -> float:
    """That a failure finds a spare, averaged over the rates that the history leaves possible.

    With Jeffreys' prior the rate is gamma(r + 1/2, T), so demand is negative binomial with size r + 1/2 and
    p = T / (T + units x cycle). Two groups that share a stock add their demands, each with its own rate.
    """
    import numpy as np

    if stock < 1:
        return 0.0
    if shared_with is None:
        return float(_cumulative(stock - 1, demand))
    counts = np.arange(stock)
    return float(np.diff(_cumulative(counts, demand), prepend=0) @ _cumulative(counts[::-1], shared_with))


def stock_for(level: float, demand: Demand, shared_with: Demand | None = None) -> int:
    """The smallest stock whose `chance` reaches the service level."""
    return _smallest(lambda stock: chance(stock, demand, shared_with), level)


def _cumulative(count: Any, demand: Demand) -> Any:
    from scipy.special import betainc

    return betainc(demand.failures + 0.5, count + 1, demand.exposure / (demand.exposure + demand.units * demand.cycle))


def _smallest(chance_of: Callable[[int], float], level: float) -> int:
    if not 0 < level < 1:
        raise ValueError("The level must lie between 0 and 1.")
    if (found := bisect_left(range(MOST), level, key=chance_of)) == MOST:
        raise UnusableError(
            f"These figures would need over {MOST:,} spares. Check the number of units, and that exposures are in "
            "transformer-years."
        )
    return found
