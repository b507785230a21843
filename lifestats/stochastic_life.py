"""A transformer's lifetime as a random variable, by simulation.

Source: Franzén and Karlsson, Failure Modes and Effects Analysis of Transformers (KTH), 4.3.1. They give the sum and
no distributions. Taking its terms to be independent, and how often each occurs, are ours.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray

RUNS = 100_000
# With fewer runs than this left, nothing is said of the remaining life.
FEWEST_SURVIVORS = 500
# Each family's parameters. `typical` is the mean, except that it is a triangle's peak.
FAMILIES = {
    "fixed": ("typical",),
    "normal": ("typical", "deviation"),
    "lognormal": ("typical", "deviation"),
    "weibull": ("typical", "deviation"),
    "uniform": ("least", "most"),
    "triangular": ("least", "typical", "most"),
}


class ParameterError(ValueError):
    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True)
class Distribution:
    """Of a number of years, which is never negative."""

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
        """With c = deviation / mean: a lognormal has σ² = ln(1 + c²) and μ = ln(mean) − σ² / 2, and a Weibull has the
        shape k for which Γ(1 + 2/k) / Γ(1 + 1/k)² = 1 + c², and the scale mean / Γ(1 + 1/k).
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
    """What one type of fault takes from a life, or one maintenance action adds to it."""

    size: Distribution
    # The chance that it happens at all.
    chance: float = 1
    # If given, it happens a Poisson number of times with this mean, each of a size of its own. Otherwise, once.
    times: float | None = None

    def draw(self, random: "Generator", runs: int) -> "NDArray[Any]":
        import numpy as np

        counts = (random.random(runs) < self.chance) * (1 if self.times is None else random.poisson(self.times, runs))
        return np.bincount(np.repeat(np.arange(runs), counts), self.size.draw(random, int(counts.sum())), runs)


@dataclass(frozen=True)
class Spread:
    mean: float
    # Of that mean, from the simulation alone.
    standard_error: float
    p5: float
    median: float
    p95: float


@dataclass(frozen=True, eq=False)
class Lifetime:
    # Each run's X and T.
    design: "NDArray[Any]"
    lives: "NDArray[Any]"
    # The mean of each Y, and of each Z.
    taken: tuple[float, ...]
    added: tuple[float, ...]

    def remaining(self, age: float) -> "NDArray[Any] | None":
        """T − age, given that T > age. None where too few runs get that far."""
        left = self.lives[self.lives > age] - age
        return left if left.size >= FEWEST_SURVIVORS else None


def spread(years: "NDArray[Any]") -> Spread:
    import numpy as np

    error = float(years.std() / math.sqrt(years.size))
    return Spread(float(years.mean()), error, *np.quantile(years, (0.05, 0.5, 0.95)).tolist())


def simulate(
    design: Distribution, faults: Sequence[Impact], maintenance: Sequence[Impact], seed: int, runs: int = RUNS
) -> Lifetime:
    """T = X − ΣY + ΣZ, and no less than zero. Each term has its own random stream, so adding one moves no other."""
    import numpy as np

    designed = design.draw(np.random.default_rng([seed, 0, 0]), runs)
    taken, added = (
        [each.draw(np.random.default_rng([seed, group, place]), runs) for place, each in enumerate(impacts)]
        for group, impacts in ((1, faults), (2, maintenance))
    )
    lives = (designed - sum(taken) + sum(added)).clip(0)
    return Lifetime(designed, lives, *(tuple(float(each.mean()) for each in group) for group in (taken, added)))
