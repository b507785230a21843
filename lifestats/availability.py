"""MTBF, MTTR and availability at a constant failure rate (C57.117, A.1.3), and the factors of Table A.1."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from lifestats.rates import failure_rate

DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class Measures:
    """Each is None where the data cannot give it."""

    rate: float | None = None
    mtbf_years: float | None = None
    mttr_days: float | None = None
    availability: float | None = None


@dataclass(frozen=True)
class Availability:
    estimate: Measures
    # As Annex A has it: the rate at its upper limit, and MTTR taken as known.
    at_limit: Measures
    # MTTR's own upper limit, and a lower limit of availability that allows for both uncertainties.
    with_mttr_limit: Measures


def availability(failures: int, years: float, outage_days: Sequence[float], confidence: float = 0.95) -> Availability:
    """MTBF = 1 / rate and A = MTBF / (MTBF + MTTR). `outage_days` are those of the failures that state them.

    For n exponential outages of mean m, MTTR <= 2n * m / chi2(1 - c; 2n), and with r failures in T years
    rate * MTTR <= (r + 1) / T * m * F(c; 2r + 2, 2n). Outages that are more spread out than exponential ones are taken
    as gamma, which puts n * m^2 / variance in place of n. That is an approximation.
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
    """chi2(c; 2r + 2) / 2r, which turns a rate into its upper limit (Table A.1). There is none for r = 0."""
    return failure_rate(failures, failures, confidence).upper_limit


def _measures(rate: float | None, mttr: float | None) -> Measures:
    if not rate:
        return Measures(rate, mttr_days=mttr)
    return Measures(rate, 1 / rate, mttr, None if mttr is None else 1 / (1 + rate * mttr / DAYS_A_YEAR))
