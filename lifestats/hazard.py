"""The hazard in bands of age, without assuming a distribution. Its chart is known as the bathtub curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from lifestats.estimates import poisson_limits
from lifestats.lifetimes import Lifetimes


@dataclass(frozen=True)
class Band:
    """The hazard at ages over `from_age`, up to and including `to_age`. It is None if there is no exposure."""

    from_age: float
    to_age: float
    exposure: float
    failures: int
    hazard: float | None = None
    lower: float | None = None
    upper: float | None = None


def hazard_by_age(data: Lifetimes, edges: Sequence[float], confidence: float = 0.95) -> tuple[Band, ...]:
    """Estimate the hazard in each age band: its failures divided by its time at risk.

    Parameters
    ----------
    data
        The result of `lifetimes`.
    edges
        The ages at which bands start and end, in rising order.
    confidence
        The level of the exact two-sided Poisson limits, between 0 and 1.

    Returns
    -------
    tuple of Band
        One band for each pair of neighbouring edges.
    """
    bands = []
    for low, high in pairwise(edges):
        if not low < high:
            raise ValueError("The edges of the bands must rise.")
        exposure = float((data.time.clip(low, high) - data.entry.clip(low, high)).sum())
        failures = int((data.event & (data.time > low) & (data.time <= high)).sum())
        rates = (failures / exposure, *poisson_limits(failures, exposure, confidence)) if exposure else ()
        bands.append(Band(low, high, exposure, failures, *rates))
    return tuple(bands)
