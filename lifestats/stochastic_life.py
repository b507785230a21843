"""Simulate a transformer's lifetime as a random variable.

Source: Franzén and Karlsson, Failure Modes and Effects Analysis of Transformers (KTH), 4.3.1. They give the formula,
but no distributions. We added the assumption that its terms are independent, and the model of how often each occurs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray

# NumPy and SciPy are imported only where needed, because every command loads this module as it starts.

RUNS = 100_000
# The remaining life is not estimated from fewer runs than this.
FEWEST_SURVIVORS = 500
# The parameters of each family. `typical` is the mean, but for a triangular distribution it is the peak.
FAMILIES = {
    "fixed": ("typical",),
    "normal": ("typical", "deviation"),
    "lognormal": ("typical", "deviation"),
    "weibull": ("typical", "deviation"),
    "uniform": ("least", "most"),
    "triangular": ("least", "typical", "most"),
}


class ParameterError(ValueError):
    """A parameter of a distribution is not valid. `name` says which parameter."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True)
class Distribution:
    """The distribution of a number of years, which is never negative. FAMILIES lists each family's parameters."""

    family: str
    typical: float = 0
    deviation: float = 0
    least: float = 0
    most: float = 0

    def __post_init__(self) -> None:
        used = FAMILIES[self.family]
        for name in used:
            value = getattr(self, name)
            if not 0 <= value < math.inf or (value == 0 and "least" not in used):
                raise ParameterError(name, "This must be more than zero.")
        if "most" in used and self.most <= self.least:
            raise ParameterError("most", "This must be more than the least.")
        if self.family == "triangular" and not self.least <= self.typical <= self.most:
            raise ParameterError("typical", "This must lie between the least and the most.")
        if self.family == "normal" and self.deviation > self.typical / 2:
            raise ParameterError("deviation", "A normal distribution this wide is often negative. Choose lognormal.")
        if "deviation" in used and not 0.001 <= self.deviation / self.typical <= 3:
            raise ParameterError("deviation", "This must be from a thousandth of the mean to three times the mean.")

    def draw(self, random: "Generator", size: int) -> "NDArray[Any]":
        """Draw `size` random values.

        Let c = deviation / mean. A lognormal has σ² = ln(1 + c²) and μ = ln(mean) − σ² / 2. A Weibull has the shape k
        for which Γ(1 + 2/k) / Γ(1 + 1/k)² = 1 + c², and the scale mean / Γ(1 + 1/k).
        """
        import numpy as np

        if self.family == "fixed":
            return np.full(size, float(self.typical))
        if self.family == "uniform":
            return random.uniform(self.least, self.most, size)
        if self.family == "triangular":
            return random.triangular(self.least, self.typical, self.most, size)
        if self.family == "normal":
            return random.normal(self.typical, self.deviation, size).clip(0)
        spread = math.log1p((self.deviation / self.typical) ** 2)
        if self.family == "lognormal":
            return random.lognormal(math.log(self.typical) - spread / 2, math.sqrt(spread), size)
        from scipy.optimize import brentq

        shape = brentq(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - spread, 0.2, 2000)
        return random.weibull(shape, size) * self.typical / math.gamma(1 + 1 / shape)


@dataclass(frozen=True)
class Impact:
    """The years that one type of fault takes from a life, or that one maintenance action adds to it."""

    size: Distribution
    # The chance that it happens at all.
    chance: float = 1
    # If given, the mean of a Poisson number of events, each with its own random size. Otherwise there is one event.
    times: float | None = None

    def draw(self, random: "Generator", runs: int) -> "NDArray[Any]":
        """Draw the total years of this impact in each of `runs` runs."""
        import numpy as np

        counts = (random.random(runs) < self.chance) * (1 if self.times is None else random.poisson(self.times, runs))
        return np.bincount(np.repeat(np.arange(runs), counts), self.size.draw(random, int(counts.sum())), runs)


@dataclass(frozen=True)
class Spread:
    """The mean, the median, and the 5th and 95th percentiles of simulated years."""

    mean: float
    # The standard error of the mean. It covers only the random error of the simulation.
    standard_error: float
    p5: float
    median: float
    p95: float


@dataclass(frozen=True, eq=False)
class Lifetime:
    """The result of `simulate`."""

    # The design life X and the lifetime T, in each run.
    design: "NDArray[Any]"
    lives: "NDArray[Any]"
    # The mean years taken by each fault (Y), and added by each maintenance action (Z).
    taken: tuple[float, ...]
    added: tuple[float, ...]

    def remaining(self, age: float) -> "NDArray[Any] | None":
        """Return T − age for the runs in which T > age, or None if there are fewer than FEWEST_SURVIVORS."""
        left = self.lives[self.lives > age] - age
        return left if left.size >= FEWEST_SURVIVORS else None


def spread(years: "NDArray[Any]") -> Spread:
    """Summarise simulated years.

    Parameters
    ----------
    years
        One value for each run, such as `Lifetime.lives`.

    Returns
    -------
    Spread
        The mean with its standard error, and three percentiles.
    """
    import numpy as np

    error = float(years.std() / math.sqrt(years.size))
    return Spread(float(years.mean()), error, *np.quantile(years, (0.05, 0.5, 0.95)).tolist())


def simulate(
    design: Distribution, faults: Sequence[Impact], maintenance: Sequence[Impact], seed: int, runs: int = RUNS
) -> Lifetime:
    """Simulate the lifetime T = X − ΣY + ΣZ. A negative result counts as zero.

    Each term has its own random stream, so adding a term at the end of a list does not change the other terms.

    Parameters
    ----------
    design
        The distribution of the design life X.
    faults, maintenance
        The impacts Y that shorten the life, and the impacts Z that extend it.
    seed, runs
        The random seed, and the number of runs.

    Returns
    -------
    Lifetime
        The lifetime in each run, and the mean of each term.

    References
    ----------
    Franzén and Karlsson, 4.3.1.
    """
    import numpy as np

    designed = design.draw(np.random.default_rng([seed, 0, 0]), runs)
    taken, added = (
        [impact.draw(np.random.default_rng([seed, group, place]), runs) for place, impact in enumerate(impacts)]
        for group, impacts in ((1, faults), (2, maintenance))
    )
    lives = (designed - sum(taken) + sum(added)).clip(0)
    return Lifetime(designed, lives, *(tuple(float(drawn.mean()) for drawn in group) for group in (taken, added)))
