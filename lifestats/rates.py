"""A constant failure rate and its upper confidence limit (C57.117, 2.7 and Annex A)."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Rate:
    """Failures per transformer-year. Both are None where there is no service to divide by."""

    rate: float | None
    upper_limit: float | None


def failure_rate(failures: int, years: float, confidence: float = 0.95) -> Rate:
    """The estimate r / T and its one-sided limit chi2(c; 2r + 2) / 2T (Table A.1, note 1), which holds for r = 0."""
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
    """R = exp(-rate * years): the chance of no failure in that time (A.1.3)."""
    return math.exp(-rate * years)
