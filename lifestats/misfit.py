"""Test whether a Weibull fit matches the failures at all ages. AIC cannot: it only compares fits with each other."""

from dataclasses import dataclass

from lifestats.lifetimes import Lifetimes
from lifestats.weibull import Weibull

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.

BAND_YEARS = 5
LEAST_EXPECTED = 5
SIGNIFICANCE = 0.01
MOST_BANDS = 30


@dataclass(frozen=True)
class Misfit:
    """The observed and the expected failures in one age band."""

    from_age: float
    to_age: float
    observed: int
    expected: float

    @property
    def pearson(self) -> float:
        """This band's term in Pearson's chi-square statistic."""
        return (self.observed - self.expected) ** 2 / self.expected


def worst_misfit(data: Lifetimes, fit: Weibull) -> Misfit | None:
    """Test a Weibull fit with Pearson's sum((O - E) ** 2 / E), and find the age band that fits worst.

    E is the fitted hazard, integrated over the band's time at risk. Bands are merged until each expects five failures.
    The test uses one degree of freedom fewer than the number of bands. This is the upper bound when the parameters were
    fitted to exact ages.

    Parameters
    ----------
    data, fit
        The life data, and the Weibull distribution that was fitted to it.

    Returns
    -------
    Misfit or None
        The worst band, if the test rejects the fit at the level SIGNIFICANCE. None if it does not, or if there are too
        few failures for three bands.
    """
    from scipy.special import chdtrc

    def band(low: float, high: float) -> Misfit:
        until, since = (fit.cumulative_hazard(ages.clip(low, high)) for ages in (data.time, data.entry))
        observed = data.event & (data.time > low) & (data.time <= high)
        return Misfit(low, high, int(observed.sum()), float((until - since).sum()))

    bands: list[Misfit] = []
    low = 0.0
    left = float(data.failures)
    width = BAND_YEARS * (1 + int(data.oldest / BAND_YEARS / MOST_BANDS))
    for edge in range(width, int(data.oldest), width):
        if LEAST_EXPECTED <= (next_band := band(low, edge)).expected <= left - LEAST_EXPECTED:
            bands.append(next_band)
            low = edge
            left -= next_band.expected
    if len(bands) < 2:
        return None
    bands.append(band(low, data.oldest))
    rejected = chdtrc(len(bands) - 1, sum(misfit.pearson for misfit in bands)) < SIGNIFICANCE
    return max(bands, key=lambda misfit: misfit.pearson) if rejected else None
