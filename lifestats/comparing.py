"""Exact conditional comparisons of Poisson rates: one group against another, and a trend over the years.

The tests take the total number of failures as given. The chance that a failure falls in a group or a year is then
proportional to service * exp(slope * score). The score is 1 for the first group and 0 for the second, or it is the
year. The sum of the failures' scores is a sufficient statistic for the slope. Its distribution is a convolution, in
which the slope is the only unknown.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from lifestats import estimates

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.

# The half-width of the search for a slope: at the start if there is no first guess, and at most.
_WIDE = 0.5
_WIDEST = 512.0
# Failures, and service years.
Count = tuple[int, float]
# The rounding error of the convolution is about this size, so no smaller p-value is reported.
SMALLEST_P = 1e-12


@dataclass(frozen=True)
class Ratio:
    """A ratio of rates, with two-sided limits. `estimate` and `high` are infinite if the data do not bound them."""

    estimate: float
    low: float
    high: float
    # Twice the smaller tail. It is below 1 - confidence exactly when the interval excludes 1.
    p_value: float
    # The number of failures that give information about the ratio.
    failures: int

    @property
    def differs(self) -> bool:
        """Whether the interval excludes 1."""
        return self.low > 1 or self.high < 1


def rate_ratio(strata: Sequence[tuple[Count, Count]], confidence: float = 0.95) -> Ratio | None:
    """Estimate the first group's rate divided by the second group's rate, with exact limits.

    If a stratum has n failures, the number in the first group is binomial with p = ratio * T1 / (ratio * T1 + T2). The
    ratio is assumed to be the same in all strata.

    Parameters
    ----------
    strata
        For each stratum, such as an age band: `((failures, years), (failures, years))` of the first and the second
        group. One stratum gives the crude ratio.
    confidence
        The level of the two-sided limits, between 0 and 1.

    Returns
    -------
    Ratio or None
        None if no stratum has both a failure and service in both groups.

    References
    ----------
    With one stratum, the limits come from the Clopper-Pearson interval for p.
    """
    return _conditional([(second, first) for first, second in strata], confidence)


def trend(years: Sequence[Count], confidence: float = 0.95) -> Ratio | None:
    """Estimate the factor by which a rate changes each year, in the model rate = a * ratio ** year.

    Parameters
    ----------
    years
        `(failures, service years)` for each year, in order and with no year missing.
    confidence
        The level of the two-sided limits, between 0 and 1.

    Returns
    -------
    Ratio or None
        None if there is no failure, or if fewer than two years have service.

    References
    ----------
    This is the exact form of the Cochran-Armitage test.
    """
    return _conditional([years], confidence)


def adjusted_trend(bands: Sequence[Sequence[Count]], confidence: float = 0.95) -> Ratio | None:
    """Estimate the factor by which a rate changes each year at a given age: rate = a[band] * ratio ** year.

    Parameters
    ----------
    bands
        For each age band, `(failures, service years)` for each year, in order and with no year missing.
    confidence
        The level of the two-sided limits, between 0 and 1.

    Returns
    -------
    Ratio or None
        None if there is no finite estimate, as when every failure is in the last year of its band.

    References
    ----------
    This is Poisson regression on band and year, with Wald limits and a Wald p-value.
    """
    reach = estimates.normal_factor(confidence)
    total, observed = _score_sum(bands)
    if not 0 < observed < total.most:
        return None
    estimate = _solve(lambda slope: total.mean(slope) - observed, 0.0, _WIDE)
    slope = math.log(estimate)
    error = total.variance(slope) ** -0.5
    low, high = (math.exp(min(slope + side * reach * error, estimates.LARGEST_LOG)) for side in (-1, 1))
    return Ratio(estimate, low, high, max(SMALLEST_P, 2 * NormalDist().cdf(-abs(slope) / error)), total.failures)


def excess_p_value(strata: Sequence[tuple[Count, Count]]) -> float:
    """Test, exactly and one-sided, whether the first group's rate is higher than the second group's.

    Parameters
    ----------
    strata
        The same as for `rate_ratio`.

    Returns
    -------
    float
        The probability of at least so many failures in the first group, if the rates are equal in each stratum.
    """
    total, observed = _score_sum([(second, first) for first, second in strata])
    return min(1.0, max(SMALLEST_P, total.tails(0, observed)[1])) if observed else 1.0


def moving_rates(years: Sequence[Count], width: int) -> list[float | None]:
    """Calculate a moving rate: the failures of several years divided by their service.

    Parameters
    ----------
    years
        `(failures, service years)` for each year, in order and with no year missing.
    width
        The number of years in each rate.

    Returns
    -------
    list
        For each year, the rate of the `width` years that end with it. None if there are not yet that many years, or if
        they have no service.
    """
    runs = (years[end - width : end] if end >= width else () for end in range(1, len(years) + 1))
    pooled = ((sum(failures for failures, _ in run), sum(service for _, service in run)) for run in runs)
    return [failures / service if service else None for failures, service in pooled]


def _score_sum(strata: Sequence[Sequence[Count]]) -> tuple["_ScoreSum", int]:
    """Return the distribution of the sum of scores, and the sum observed. A score is an index in a stratum."""
    if not all(failures >= 0 and 0 <= years < math.inf for stratum in strata for failures, years in stratum):
        raise ValueError("Failures and service years must be numbers, zero or more.")
    draws = []
    observed = 0
    for stratum in strata:
        served = [score for score, (_, years) in enumerate(stratum) if years]
        if len(served) > 1 and (count := sum(stratum[score][0] for score in served)):
            draws.append((count, [years for _, years in stratum[served[0] : served[-1] + 1]]))
            observed += sum((score - served[0]) * stratum[score][0] for score in served)
    return _ScoreSum(draws), observed


def _conditional(strata: Sequence[Sequence[Count]], confidence: float) -> Ratio | None:
    """Estimate the ratio by maximum conditional likelihood, with exact limits."""
    tail = estimates.tail(confidence)
    total, observed = _score_sum(strata)
    if not total.failures:
        return None
    # The search for each limit starts at its normal approximation.
    estimate = math.inf if observed else 0.0
    starts = [(0.0, _WIDE)] * 2
    if 0 < observed < total.most:
        estimate = _solve(lambda slope: total.mean(slope) - observed, 0.0, _WIDE)
        error = min(1.0, total.variance(math.log(estimate)) ** -0.5)
        starts = [(math.log(estimate) + side * NormalDist().inv_cdf(tail) * error, error / 10) for side in (1, -1)]
    low = _solve(lambda slope: total.tails(slope, observed)[1] - tail, *starts[0]) if observed else 0.0
    high = math.inf
    if observed < total.most:
        high = _solve(lambda slope: tail - total.tails(slope, observed)[0], *starts[1])
    p_value = min(1.0, max(SMALLEST_P, 2 * min(total.tails(0, observed))))
    return Ratio(estimate, low, high, p_value, total.failures)


class _ScoreSum:
    """The distribution of the sum of scores, given each stratum's failures and its service at scores 0, 1, 2..."""

    def __init__(self, draws: Sequence[tuple[int, Sequence[float]]]) -> None:
        self.draws = draws
        self.failures = sum(count for count, _ in draws)
        self.most = sum(count * (len(service) - 1) for count, service in draws)
        # By Hoeffding's inequality, less than 1e-21 of the probability lies further than this from the mean.
        self.reach = 5 * math.sqrt(sum(count * (len(service) - 1) ** 2 for count, service in draws))
        self.counts = np.array([count for count, _ in draws])
        self.scores = np.arange(max((len(service) for _, service in draws), default=1))
        # A row for each stratum. A score with no service has no chance.
        service_years = np.zeros((len(draws), len(self.scores)))
        for row, (_, service) in zip(service_years, draws, strict=True):
            row[: len(service)] = service
        with np.errstate(divide="ignore"):
            self.log_service = np.log(service_years)

    def chances(self, slope: float) -> NDArray:
        """Return the chance of each score (a column), for one failure in each stratum (a row)."""
        logs = self.log_service + slope * self.scores
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        return weights / weights.sum(axis=1, keepdims=True)

    def mean(self, slope: float) -> float:
        return float(self.counts @ self.chances(slope) @ self.scores)

    def variance(self, slope: float) -> float:
        chances = self.chances(slope)
        deviations = self.scores - (chances @ self.scores)[:, None]
        return float(self.counts @ (chances * deviations**2).sum(axis=1))

    def tails(self, slope: float, observed: int) -> tuple[float, float]:
        """Return P(sum <= observed) and P(sum >= observed)."""
        mean = self.mean(slope)
        lowest = max(0, int(mean - self.reach))
        highest = int(min(self.most, mean + self.reach + 1))
        size = 1 << (highest + 1 - lowest).bit_length()
        # The transform of the sum's distribution is the product of its terms' transforms.
        frequencies = np.arange(1, size // 2 + 1)
        spectrum = np.ones(size // 2, complex)
        for (count, service), row in zip(self.draws, self.chances(slope), strict=True):
            one = np.fft.rfft(row[: len(service)], size)[frequencies]
            # With many failures, nearly all of these powers are almost zero, so we drop their frequencies.
            matters = abs(one) > 1e-25 ** (1 / count)
            frequencies = frequencies[matters]
            spectrum = spectrum[matters] * one[matters] ** count

        def between(first: int, last: int) -> float:
            """Add up the inverse transform over a range of sums. For each frequency, that is a geometric series."""
            if first > last:
                return 0.0
            start, end, step = (np.exp(2j * np.pi / size * (frequencies * at % size)) for at in (first, last + 1, 1))
            # Each frequency but the highest also stands for its mirror image.
            weights = np.where(frequencies == size // 2, 1, 2)
            return float(last + 1 - first + weights @ (spectrum * (end - start) / (step - 1)).real) / size

        return between(lowest, min(observed, highest)), between(max(observed, lowest), highest)


def _solve(rising: Callable[[float], float], near: float, within: float) -> float:
    """Find the slope at which a rising function is zero, and return exp(slope). The search widens as needed."""
    from scipy.optimize import brentq

    rising = cache(rising)
    while within < _WIDEST and not rising(near - within) < 0 < rising(near + within):
        within = min(4 * within, _WIDEST)
    return math.exp(brentq(rising, near - within, near + within, xtol=1e-11))
