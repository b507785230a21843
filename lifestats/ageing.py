"""Thermal ageing of paper insulation, and equivalent life.

Source: Franzén and Karlsson, Failure Modes and Effects Analysis of Transformers (KTH), 4.1 and 4.2. They take equations
1 to 3 from IEC 60076-7 (2005).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

# NumPy is imported only where needed, because every command loads this module as it starts.

HOUR = 3600
# The hot-spot temperature, in °C, at which each kind of paper loses one hour of life per hour.
REFERENCE = {"kraft": 98, "upgraded": 110}


@dataclass(frozen=True, eq=False)
class Profile:
    """Hot-spot temperatures over time.

    The temperature is `hot_spot[i]` °C from `edges[i]` to `edges[i + 1]` seconds. It is NaN where it is unknown.
    """

    edges: "NDArray[Any]"
    hot_spot: "NDArray[Any]"


@dataclass(frozen=True)
class Gap:
    """A period in which the temperature is unknown."""

    # In seconds, like the edges of the profile.
    start: float
    end: float

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR


@dataclass(frozen=True)
class Total:
    """The hours counted, and the hours of life lost in them."""

    hours: float
    loss_of_life_hours: float

    @property
    def ageing_rate(self) -> float | None:
        """The mean ageing rate, or None if no time was counted."""
        return self.loss_of_life_hours / self.hours if self.hours else None


@dataclass(frozen=True, eq=False)
class Ageing:
    """The result of `loss_of_life`, for each interval of the combined profile."""

    profile: Profile
    # For each interval: the hours counted, the hours of life lost, and the index of its series (-1 in a gap).
    hours: "NDArray[Any]"
    loss: "NDArray[Any]"
    source: "NDArray[Any]"
    gaps: tuple[Gap, ...]

    def total(self, where: Any = slice(None)) -> Total:
        """Add up all intervals, or only those that the mask `where` selects."""
        return Total(float(self.hours[where].sum()), float(self.loss[where].sum()))

    @property
    def gap_hours(self) -> float:
        return math.fsum(gap.hours for gap in self.gaps)

    @property
    def hottest(self) -> float:
        """The highest temperature that was counted, in °C."""
        return float(self.profile.hot_spot[self.source >= 0].max())


def ageing_rate(hot_spot: "ArrayLike", paper: str) -> Any:
    """Calculate the relative ageing rate V of paper at a hot-spot temperature of θ °C.

    For kraft paper, V = 2^((θ − 98) / 6). For thermally upgraded paper,
    V = exp(15000 / (110 + 273) − 15000 / (θ + 273)).

    Parameters
    ----------
    hot_spot
        One temperature or an array of them, in °C.
    paper
        "kraft" or "upgraded".

    Returns
    -------
    float or array
        The hours of life that the paper loses in one hour.

    References
    ----------
    Franzén and Karlsson, equations 1 and 2.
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
    """Build a profile from consecutive intervals.

    Parameters
    ----------
    hours, hot_spot
        The length of each interval, and its temperature in °C. Use NaN for an unknown temperature.
    start
        The start of the first interval, in seconds.

    Returns
    -------
    Profile
        The intervals, except those of length zero.
    """
    import numpy as np

    lengths = np.asarray(hours, float)
    theta = np.asarray(hot_spot, float)
    if lengths.shape != theta.shape or not (np.isfinite(lengths) & (lengths >= 0)).all():
        raise ValueError("each hot spot needs a duration of zero or more")
    return Profile(start + np.r_[0, np.cumsum(lengths[lengths > 0] * HOUR)], theta[lengths > 0])


def loss_of_life(series: Sequence[tuple[Profile, str]]) -> Ageing:
    """Calculate the life that the paper has lost: L = ∫ V dt = Σ V_n t_n.

    Parameters
    ----------
    series
        Pairs of a profile and its kind of paper. If several profiles have a temperature for the same moment, the last
        one in the list is used.

    Returns
    -------
    Ageing
        The loss in each interval. A gap adds no loss. `total()` gives the sum.

    References
    ----------
    Franzén and Karlsson, equation 3.
    """
    import numpy as np

    edges = np.unique(np.concatenate([profile.edges for profile, _ in series]))
    hot_spot = np.full(edges.size - 1, np.nan)
    rate = np.zeros(edges.size - 1)
    source = np.full(edges.size - 1, -1)
    for place, (profile, paper) in enumerate(series):
        inside = np.arange(*np.searchsorted(edges, profile.edges[[0, -1]]))
        theta = profile.hot_spot[np.searchsorted(profile.edges, edges[inside], "right") - 1]
        known = inside[~np.isnan(theta)]
        theta = theta[~np.isnan(theta)]
        hot_spot[known] = theta
        rate[known] = ageing_rate(theta, paper)
        source[known] = place
    hours = np.diff(edges) / HOUR * (source >= 0)
    turns = edges[np.flatnonzero(np.diff(np.r_[False, source < 0, False]))].tolist()
    return Ageing(Profile(edges, hot_spot), hours, rate * hours, source, tuple(map(Gap, turns[::2], turns[1::2])))


@dataclass(frozen=True)
class EquivalentLife:
    """The result of `equivalent_life`, in years."""

    age: float
    # ΣLK, which is positive, and ΣLM, which is negative.
    consumed: float
    regained: float
    years: float


def equivalent_life(age: float, factors: Sequence[float]) -> EquivalentLife:
    """Adjust a unit's age for past stresses and remedies: L_e = age + ΣLK + ΣLM.

    Parameters
    ----------
    age
        The calendar age in years.
    factors
        In years. A factor that consumes life is positive. A factor that extends life is negative.

    Returns
    -------
    EquivalentLife
        `years` is the adjusted age.

    References
    ----------
    Franzén and Karlsson, 4.2.
    """
    consumed, regained = (math.fsum(factor for factor in factors if factor * sign > 0) for sign in (1, -1))
    if age < 0 or age + consumed + regained < 0:
        raise ValueError("an age or an equivalent life cannot be negative")
    return EquivalentLife(age, consumed, regained, age + consumed + regained)
