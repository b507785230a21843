"""Result types and two-sided confidence limits that the life estimators share."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from lifestats.lifetimes import Lifetimes

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.

# B10 life is the age by which this share has failed.
B10 = 0.1
LARGEST_LOG = 700
# From this many failures on, the fits give Wald limits. They are far quicker than profile-likelihood limits, and by
# then differ from them by about 1 % of the interval's width.
MANY_FAILURES = 5000


@dataclass(frozen=True)
class Estimate:
    """A value and its two-sided limits. A limit is None if it is too large or too small for a float."""

    value: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class NoEstimate:
    """Returned instead of a fit when no fit is possible. `reason` is a sentence for the user."""

    reason: str


NO_FAILURES = NoEstimate("There are no failures.")
NOT_CONVERGED = NoEstimate("The search for the best fit did not converge.")
TOO_STEEP = NoEstimate(
    "The hazard falls with age more steeply than this distribution can, so no finite estimate exists."
)


def shapeless(data: Lifetimes) -> NoEstimate | None:
    """Check whether a distribution with a shape parameter can be fitted.

    Parameters
    ----------
    data
        The life data.

    Returns
    -------
    NoEstimate or None
        The reason why no fit is possible, or None if a fit can be tried.
    """
    if not data.failures:
        return NO_FAILURES
    if data.time[data.event].min() == data.oldest:
        return NoEstimate("Every failure is at the greatest age observed, so no finite estimate exists.")
    return None


def tail(confidence: float) -> float:
    """Return the probability in each tail of a two-sided interval: (1 - confidence) / 2."""
    if not 0 < confidence < 1:
        raise ValueError("The confidence level must lie between 0 and 1.")
    return (1 - confidence) / 2


def normal_factor(confidence: float) -> float:
    """Return the standard normal quantile z for a two-sided interval, such as 1.96 for a confidence of 0.95."""
    return -NormalDist().inv_cdf(tail(confidence))


def from_log(log: float, variance: float, confidence: float) -> Estimate:
    """Calculate Wald limits for a positive quantity from its logarithm: exp(log ± z sqrt(variance)).

    Parameters
    ----------
    log, variance
        The estimated logarithm, and its variance.
    confidence
        The level of the two-sided limits, between 0 and 1.

    Returns
    -------
    Estimate
        The quantity and its limits.
    """
    reach = normal_factor(confidence) * math.sqrt(variance)
    lower, upper = (math.exp(end) if abs(end) < LARGEST_LOG else None for end in (log - reach, log + reach))
    return Estimate(math.exp(log), lower, upper)


def poisson_limits(failures: float, exposure: float, confidence: float) -> tuple[float, float]:
    """Calculate exact two-sided limits for a Poisson rate.

    Parameters
    ----------
    failures, exposure
        The number of failures r, and the time at risk T.
    confidence
        The confidence level, between 0 and 1. Each tail has a = (1 - confidence) / 2.

    Returns
    -------
    tuple
        The lower limit chi2(a; 2r) / 2T, and the upper limit chi2(1 - a; 2r + 2) / 2T.

    References
    ----------
    This is Garwood's interval.
    """
    from scipy.special import gammaincinv

    lower = gammaincinv(failures, tail(confidence)) if failures else 0
    return float(lower) / exposure, float(gammaincinv(failures + 1, 1 - tail(confidence))) / exposure
