"""Thermal ageing of paper insulation, and equivalent life.

Source: Franzén and Karlsson, Failure Modes and Effects Analysis of Transformers (KTH), 4.1 and 4.2. They take
equations 1 to 3 from IEC 60076-7 (2005).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

HOUR = 3600
# The hot spot, in °C, at which each kind of paper ages by one hour an hour.
REFERENCE = {"kraft": 98, "upgraded": 110}


@dataclass(frozen=True, eq=False)
class Profile:
    """A hot spot over time: `hot_spot[i]` °C from `edges[i]` to `edges[i + 1]` seconds, and NaN where unknown."""

    edges: "NDArray[Any]"
    hot_spot: "NDArray[Any]"


@dataclass(frozen=True)
class Gap:
    # In seconds, as the profile's edges are.
    start: float
    end: float

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR


@dataclass(frozen=True)
class Total:
    hours: float
    loss_of_life_hours: float

    @property
    def ageing_rate(self) -> float | None:
        return self.loss_of_life_hours / self.hours if self.hours else None


@dataclass(frozen=True, eq=False)
class Ageing:
    profile: Profile
    # For each interval of that profile: the hours counted, the life lost, and which series gave it (-1 in a gap).
    hours: "NDArray[Any]"
    loss: "NDArray[Any]"
    source: "NDArray[Any]"
    gaps: tuple[Gap, ...]

    def total(self, where: Any = slice(None)) -> Total:
        """Of all intervals, or of those that a mask picks."""
        return Total(float(self.hours[where].sum()), float(self.loss[where].sum()))

    @property
    def gap_hours(self) -> float:
        return math.fsum(gap.hours for gap in self.gaps)

    @property
    def hottest(self) -> float:
        return float(self.profile.hot_spot[self.source >= 0].max())


def ageing_rate(hot_spot: "ArrayLike", paper: str) -> Any:
    """The relative ageing rate V at a hot spot of θ °C.

    Kraft paper: V = 2^((θ − 98) / 6) (equation 1).
    Thermally upgraded paper: V = exp(15000 / (110 + 273) − 15000 / (θ + 273)) (equation 2).
    """
    import numpy as np

    theta = np.asarray(hot_spot, float)
    if paper not in REFERENCE:
        raise ValueError(f"paper must be {' or '.join(REFERENCE)}")
    if (theta <= -273).any():
        raise ValueError("a hot spot must be above absolute zero")
    if paper == "kraft":
        return 2 ** ((theta - REFERENCE[paper]) / 6)
    return np.exp(15000 / (REFERENCE[paper] + 273) - 15000 / (theta + 273))


def end_to_end(hours: "ArrayLike", hot_spot: "ArrayLike", start: float = 0) -> Profile:
    """Intervals of these lengths, each beginning as the last ends."""
    import numpy as np

    lengths, theta = np.asarray(hours, float), np.asarray(hot_spot, float)
    if lengths.shape != theta.shape or not (np.isfinite(lengths) & (lengths >= 0)).all():
        raise ValueError("each hot spot needs a duration of zero or more")
    return Profile(start + np.r_[0, np.cumsum(lengths[lengths > 0] * HOUR)], theta[lengths > 0])


def loss_of_life(series: Sequence[tuple[Profile, str]]) -> Ageing:
    """L = ∫ V dt = Σ V_n t_n (equation 3), over profiles that each come with their paper.

    Each moment counts once: where several know its hot spot, the last in the list is used. A gap adds nothing.
    """
    import numpy as np

    edges = np.unique(np.concatenate([profile.edges for profile, _ in series]))
    hot_spot, rate, source = np.full(edges.size - 1, np.nan), np.zeros(edges.size - 1), np.full(edges.size - 1, -1)
    for place, (profile, paper) in enumerate(series):
        inside = np.arange(*np.searchsorted(edges, profile.edges[[0, -1]]))
        theta = profile.hot_spot[np.searchsorted(profile.edges, edges[inside], "right") - 1]
        known, theta = inside[~np.isnan(theta)], theta[~np.isnan(theta)]
        hot_spot[known], rate[known], source[known] = theta, ageing_rate(theta, paper), place
    hours = np.diff(edges) / HOUR * (source >= 0)
    turns = edges[np.flatnonzero(np.diff(np.r_[False, source < 0, False]))].tolist()
    return Ageing(Profile(edges, hot_spot), hours, rate * hours, source, tuple(map(Gap, turns[::2], turns[1::2])))


@dataclass(frozen=True)
class EquivalentLife:
    age: float
    # ΣLK, which is positive, and ΣLM, which is negative.
    consumed: float
    regained: float
    years: float


def equivalent_life(age: float, factors: Sequence[float]) -> EquivalentLife:
    """L_e = age + ΣLK + ΣLM (4.2), in years. A factor that consumes life is positive; one that extends it, negative."""
    consumed, regained = (math.fsum(each for each in factors if each * sign > 0) for sign in (1, -1))
    if age < 0 or age + consumed + regained < 0:
        raise ValueError("an age or an equivalent life cannot be negative")
    return EquivalentLife(age, consumed, regained, age + consumed + regained)
