"""MTBF, MTTR and availability at a constant failure rate (C57.117, A.1.3), and the factors of Table A.1."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from lifestats.rates import failure_rate

DAYS_A_YEAR = 365.25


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
    IEEE C57.117, A.1.3.
    """
    from scipy.special import fdtri, gammaincinv

    rate = failure_rate(failures, years, confidence)
    mttr = statistics.fmean(outage_days) if outage_days else None
    both = Measures()
    if mttr:
        variance = statistics.variance(outage_days) if len(outage_days) > 1 else 0
        shape = len(outage_days) / max(1, variance / mttr / mttr)
        factor = float(fdtri(2 * failures + 2, 2 * shape, confidence))
        both = Measures(
            mttr_days=mttr * shape / float(gammaincinv(shape, 1 - confidence)),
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


def _measures(rate: float | None, mttr: float | None) -> Measures:
    if not rate:
        return Measures(rate, mttr_days=mttr)
    return Measures(rate, 1 / rate, mttr, None if mttr is None else 1 / (1 + rate * mttr / DAYS_A_YEAR))
