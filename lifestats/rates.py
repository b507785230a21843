"""A constant failure rate and its upper confidence limit (C57.117, 2.7 and Annex A)."""

import math
from dataclasses import dataclass

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.


@dataclass(frozen=True)
class Rate:
    """A rate and its upper limit, in failures per transformer-year. Both are None if there is no service."""

    rate: float | None
    upper_limit: float | None


def failure_rate(failures: int, years: float, confidence: float = 0.95) -> Rate:
    """Estimate a constant failure rate r / T, and its one-sided upper limit chi2(c; 2r + 2) / 2T.

    Parameters
    ----------
    failures
        The number of failures r. The limit is also valid for r = 0.
    years
        The service years T.
    confidence
        The confidence level c, between 0 and 1.

    Returns
    -------
    Rate
        The rate and its upper limit.

    References
    ----------
    IEEE C57.117, Table A.1, note 1.
    """
    if failures < 0:
        raise ValueError("The number of failures cannot be negative.")
    if not (math.isfinite(years) and years >= 0):
        raise ValueError("Service years must be a number, zero or more.")
    if not 0 < confidence < 1:
        raise ValueError("The confidence level must lie between 0 and 1.")
    if years == 0:
        return Rate(None, None)
    from scipy.special import gammaincinv

    # chi2(c; 2k) / 2 is the gamma quantile of shape k, and scipy.special loads far faster than scipy.stats.
    return Rate(failures / years, float(gammaincinv(failures + 1, confidence)) / years)


def reliability(rate: float, years: float) -> float:
    """Calculate the probability of no failure in a given time: R = exp(-rate * years).

    Parameters
    ----------
    rate, years
        The constant number of failures per year, and the length of time.

    Returns
    -------
    float
        The probability.

    References
    ----------
    IEEE C57.117, A.1.3.
    """
    return math.exp(-rate * years)
