"""Exact conditional comparisons of Poisson rates: one group against another, and a trend over the years.

Given how many failures there were, where each one fell is a draw with chances in proportion to
service * exp(slope * score). The score is 1 or 0 for the first or second group, or the year. The sum of the failures'
scores is sufficient for the slope, and its distribution is a convolution with no other unknown in it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

from lifestats import estimates

# How far to each side a slope is first looked for when nothing is known of it, and at most.
_WIDE, _WIDEST = 0.5, 512.0
# Failures, and service years.
Count = tuple[int, float]
# The convolution's rounding error is near this, so no smaller p-value is claimed.
SMALLEST_P = 1e-12


@dataclass(frozen=True)
class Ratio:
    """A ratio of rates. The estimate and the upper end are infinite where the data set no bound."""

    estimate: float
    low: float
    high: float
    # Twice the smaller tail, so it is under 1 - confidence just when the interval leaves out 1.
    p_value: float
    # Those that carry information about the ratio.
    failures: int

    @property
    def differs(self) -> bool:
        return self.low > 1 or self.high < 1


def rate_ratio(strata: Sequence[tuple[Count, Count]], confidence: float = 0.95) -> Ratio | None:
    """The first group's rate over the second's, taken to be common to the strata. One stratum gives the crude ratio.

    Of a stratum's n failures, the first group's are binomial with p = ratio * T1 / (ratio * T1 + T2). For one stratum
    the interval is Clopper and Pearson's for p. None if no stratum has a failure, and service in both groups.
    """
    return _conditional([(second, first) for first, second in strata], confidence)


def trend(years: Sequence[Count], confidence: float = 0.95) -> Ratio | None:
    """Each year's rate over the year before's, for consecutive years with rate = a * ratio ** year.

    This is the exact form of the Cochran-Armitage test. None without a failure, or without two years of service.
    """
    return _conditional([years], confidence)


def moving_rates(years: Sequence[Count], width: int) -> list[float | None]:
    """Pooled failures over pooled service, for the `width` years that end with each. None until there are as many."""
    runs = (years[end - width : end] if end >= width else () for end in range(1, len(years) + 1))
    pooled = ((sum(failures for failures, _ in run), sum(service for _, service in run)) for run in runs)
    return [failures / service if service else None for failures, service in pooled]


def _conditional(strata: Sequence[Sequence[Count]], confidence: float) -> Ratio | None:
    """A count's score is its place in its stratum. The estimate maximises the conditional likelihood."""
    tail = estimates.tail(confidence)
    if not all(failures >= 0 and 0 <= years < math.inf for stratum in strata for failures, years in stratum):
        raise ValueError("Failures and service years must be numbers, zero or more.")
    draws, observed = [], 0
    for stratum in strata:
        served = [score for score, (_, years) in enumerate(stratum) if years]
        if len(served) > 1 and (count := sum(stratum[score][0] for score in served)):
            draws.append((count, [years for _, years in stratum[served[0] : served[-1] + 1]]))
            observed += sum((score - served[0]) * stratum[score][0] for score in served)
    if not draws:
        return None
    total = _ScoreSum(draws)
    # Each limit is looked for from where the normal approximation puts it.
    estimate, starts = math.inf if observed else 0.0, [(0.0, _WIDE)] * 2
    if 0 < observed < total.most:
        estimate = _solve(lambda slope: total.mean(slope) - observed, 0.0, _WIDE)
        error = min(1.0, total.variance(math.log(estimate)) ** -0.5)
        starts = [(math.log(estimate) + side * NormalDist().inv_cdf(tail) * error, error / 10) for side in (1, -1)]
    low = _solve(lambda slope: total.tails(slope, observed)[1] - tail, *starts[0]) if observed else 0.0
    high = math.inf
    if observed < total.most:
        high = _solve(lambda slope: tail - total.tails(slope, observed)[0], *starts[1])
    p_value = min(1.0, max(SMALLEST_P, 2 * min(total.tails(0, observed))))
    return Ratio(estimate, low, high, p_value, sum(count for count, _ in draws))


class _ScoreSum:
    """The sum of the scores, given each stratum's number of failures and its service at scores 0, 1, 2 and so on."""

    def __init__(self, draws: Sequence[tuple[int, Sequence[float]]]) -> None:
        self.draws = draws
        self.most = sum(count * (len(service) - 1) for count, service in draws)
        # By Hoeffding's inequality, less than 1e-21 of the probability lies further than this from the mean.
        self.reach = 5 * math.sqrt(sum(count * (len(service) - 1) ** 2 for count, service in draws))

    def mean(self, slope: float) -> float:
        return sum(
            count * score * chance
            for count, service in self.draws
            for score, chance in enumerate(_chances(service, slope))
        )

    def variance(self, slope: float) -> float:
        total = 0.0
        for count, service in self.draws:
            chances = list(enumerate(_chances(service, slope)))
            mean = sum(score * chance for score, chance in chances)
            total += count * sum((score - mean) ** 2 * chance for score, chance in chances)
        return total

    def tails(self, slope: float, observed: int) -> tuple[float, float]:
        """P(sum <= observed) and P(sum >= observed)."""
        import numpy as np

        mean = self.mean(slope)
        sums = np.arange(max(0, int(mean - self.reach)), min(self.most, int(mean + self.reach) + 1) + 1)
        size = 1 << len(sums).bit_length()
        spectrum = np.ones(size // 2 + 1, complex)
        for count, service in self.draws:
            one = np.fft.rfft(_chances(service, slope), size)
            # With many failures, nearly every power vanishes and is not worth working out.
            spectrum *= np.power(one, count, out=np.zeros_like(one), where=abs(one) > 1e-25 ** (1 / count))
        chances = np.fft.irfft(spectrum, size)[sums % size]
        return float(chances[sums <= observed].sum()), float(chances[sums >= observed].sum())


def _chances(service: Sequence[float], slope: float) -> list[float]:
    logs = [math.log(years) + slope * score if years else -math.inf for score, years in enumerate(service)]
    largest = max(logs)
    weights = [math.exp(each - largest) for each in logs]
    whole = sum(weights)
    return [weight / whole for weight in weights]


def _solve(rising: Callable[[float], float], near: float, within: float) -> float:
    """exp(slope), for the slope at which a rising function is zero. The search widens until it holds that slope."""
    from scipy.optimize import brentq

    rising = cache(rising)
    while within < _WIDEST and not rising(near - within) < 0 < rising(near + within):
        within = min(4 * within, _WIDEST)
    return math.exp(brentq(rising, near - within, near + within, xtol=1e-11))
