"""Whether a fitted hazard follows the failures across ages. A good AIC only says that the others are worse."""

from dataclasses import dataclass

from lifestats.lifetimes import Lifetimes
from lifestats.weibull import Weibull

BAND_YEARS = 5
LEAST_EXPECTED = 5
SIGNIFICANCE = 0.01
MOST_BANDS = 30


@dataclass(frozen=True)
class Misfit:
    from_age: float
    to_age: float
    observed: int
    expected: float

    @property
    def pearson(self) -> float:
        return (self.observed - self.expected) ** 2 / self.expected


def worst_misfit(data: Lifetimes, fit: Weibull) -> Misfit | None:
    """The band that the fit misses most, if Pearson's sum((O - E) ** 2 / E) rejects it.

    E is the fitted hazard summed over the band's time at risk. Bands are merged until each expects five failures.
    With parameters fitted to exact ages, the degrees of freedom are at most one less than the bands, which we use.
    """
    from scipy.special import chdtrc

    def band(low: float, high: float) -> Misfit:
        until, since = (fit.cumulative_hazard(ages.clip(low, high)) for ages in (data.time, data.entry))
        observed = data.event & (data.time > low) & (data.time <= high)
        return Misfit(low, high, int(observed.sum()), float((until - since).sum()))

    bands, low, left = list[Misfit](), 0.0, float(data.failures)
    width = BAND_YEARS * (1 + int(data.oldest / BAND_YEARS / MOST_BANDS))
    for edge in range(width, int(data.oldest), width):
        if LEAST_EXPECTED <= (found := band(low, edge)).expected <= left - LEAST_EXPECTED:
            bands.append(found)
            low, left = edge, left - found.expected
    if len(bands) < 2:
        return None
    bands.append(band(low, data.oldest))
    rejected = chdtrc(len(bands) - 1, sum(each.pearson for each in bands)) < SIGNIFICANCE
    return max(bands, key=lambda each: each.pearson) if rejected else None
