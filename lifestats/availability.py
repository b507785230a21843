"""MTBF, MTTR and availability at a constant failure rate (C57.117, A.1.3), and the factors of Table A.1."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifestats.estimates import LARGEST_LOG
from lifestats.rates import failure_rate

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.

DAYS_A_YEAR = 365.25
# With fewer outages than this, the limit of MTTR is unreliable.
MIN_OUTAGES = 10
# With fewer than this, Land's limit is often centuries, so it is not used.
MIN_FOR_LAND = 5


@dataclass(frozen=True)
class Measures:
    """Reliability measures. A value is None if it cannot be calculated from the data."""

    rate: float | None = None
    mtbf_years: float | None = None
    mttr_days: float | None = None
    availability: float | None = None


@dataclass(frozen=True)
class Availability:
    """The result of `availability`: the estimates, and two sets of confidence limits."""

    estimate: Measures
    # The method of Annex A: the rate is at its upper limit, and MTTR is treated as exact.
    at_limit: Measures
    # The upper limit of MTTR, and a lower limit of availability that includes the uncertainty of both rate and MTTR.
    with_mttr_limit: Measures


def availability(failures: int, years: float, outage_days: Sequence[float], confidence: float = 0.95) -> Availability:
    """Estimate MTBF = 1 / rate, MTTR and availability = MTBF / (MTBF + MTTR), with one-sided limits.

    For n exponential outages of mean m, MTTR <= 2n * m / chi2(1 - c; 2n). With r failures in T years,
    rate * MTTR <= (r + 1) / T * m * F(c; 2r + 2, 2n). If the outage times vary more than exponential ones, they are
    treated as gamma, and n * m^2 / variance replaces n. That is an approximation.

    A few very long outages make that limit too low. So from five outages on, the limit of MTTR is the larger of it and
    Land's limit for a lognormal mean, with each outage taken as at least one day. The limit of availability then uses
    the n that gives the same limit of MTTR. With fewer than MIN_OUTAGES outages, both limits are unreliable.

    Parameters
    ----------
    failures, years
        The number of failures r, and the service years T.
    outage_days
        The length of each outage whose length is known.
    confidence
        The confidence level c, between 0 and 1.

    Returns
    -------
    Availability
        The estimates and their limits.

    References
    ----------
    IEEE C57.117, A.1.3. Land (1971), Confidence Intervals for Linear Functions of the Normal Mean and Variance.
    """
    from scipy.optimize import brentq
    from scipy.special import fdtri, gammainc, gammaincinv

    rate = failure_rate(failures, years, confidence)
    mttr = statistics.fmean(outage_days) if outage_days else None
    both = Measures()
    if mttr:
        variance = statistics.variance(outage_days) if len(outage_days) > 1 else 0
        shape = len(outage_days) / max(1, variance / mttr / mttr)
        limit = mttr * shape / float(gammaincinv(shape, 1 - confidence))
        if len(outage_days) >= MIN_FOR_LAND and (land := _land_limit(outage_days, confidence)) > limit:
            limit = land
            shape = brentq(lambda n: gammainc(n, n * mttr / land) - (1 - confidence), 1e-12, shape)
        factor = float(fdtri(2 * failures + 2, 2 * shape, confidence))
        both = Measures(
            mttr_days=limit,
            availability=_measures((failures + 1) / years * factor, mttr).availability if years else None,
        )
    return Availability(_measures(rate.rate, mttr), _measures(rate.upper_limit, mttr), both)


def limit_factor(failures: int, confidence: float = 0.95) -> float | None:
    """Calculate chi2(c; 2r + 2) / 2r, the factor that turns a rate into its upper limit.

    Parameters
    ----------
    failures
        The number of failures r.
    confidence
        The confidence level c, between 0 and 1.

    Returns
    -------
    float or None
        The factor, or None if there are no failures.

    References
    ----------
    IEEE C57.117, Table A.1.
    """
    return failure_rate(failures, failures, confidence).upper_limit


def _land_limit(outage_days: Sequence[float], confidence: float) -> float:
    """Return Land's exact upper limit for the mean of lognormal outages, or 0 if they do not vary.

    Subtract the log of the true mean from each log. Given the length R of the resulting vector, its angle with
    (1, ..., 1) has a density proportional to sin ** (n - 2) * exp(-sqrt(n) R cos / 2), whatever the variance.
    """
    from scipy.optimize import brentq

    logs = np.log(np.maximum(outage_days, 1))
    count = len(logs)
    centre = float(logs.mean())
    spread = float(logs.std())
    if spread < 1e-9:
        return 0.0
    steps = (np.arange(1000) + 0.5) / 1000

    def excess(reach: float) -> float:
        """Return the chance of a smaller angle than the one seen, minus the confidence, if the mean is so far up."""
        seen = math.atan2(spread, -reach)
        widths = np.array([[seen], [math.pi - seen]])
        angles = np.array([[0], [seen]]) + widths * steps
        density = (count - 2) * np.log(np.sin(angles)) - count * math.hypot(spread, reach) / 2 * np.cos(angles)
        smaller, larger = (np.exp(density - density.max()) * widths).sum(axis=1)
        return float(smaller / (smaller + larger)) - confidence

    most = LARGEST_LOG / 2
    if excess(0) >= 0:
        return 0.0
    return math.exp(centre + (brentq(excess, 0, most, xtol=1e-8) if excess(most) > 0 else most))


def _measures(rate: float | None, mttr: float | None) -> Measures:
    if not rate:
        return Measures(rate, mttr_days=mttr)
    return Measures(rate, 1 / rate, mttr, None if mttr is None else 1 / (1 + rate * mttr / DAYS_A_YEAR))
