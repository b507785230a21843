"""The hazard in bands of age, with no distribution assumed: the bathtub curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from lifestats.estimates import poisson_limits
from lifestats.lifetimes import Lifetimes


@dataclass(frozen=True)
class Band:
    """The ages over `from_age`, up to and including `to_age`. With no exposure there is no hazard and no limit."""

    from_age: float
    to_age: float
    exposure: float
    failures: int
    hazard: float | None = None
    lower: float | None = None
    upper: float | None = None


def hazard_by_age(data: Lifetimes, edges: Sequence[float], confidence: float = 0.95) -> tuple[Band, ...]:
    """Failures over time at risk between each pair of edges, with exact two-sided Poisson limits."""
    bands = []
    for low, high in pairwise(edges):
        if not low < high:
            raise ValueError("The edges of the bands must rise.")
        exposure = float((data.time.clip(low, high) - data.entry.clip(low, high)).sum())
        failures = int((data.event & (data.time > low) & (data.time <= high)).sum())
        rates = (failures / exposure, *poisson_limits(failures, exposure, confidence)) if exposure else ()
        bands.append(Band(low, high, exposure, failures, *rates))
    return tuple(bands)
