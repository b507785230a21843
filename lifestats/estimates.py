"""What the life estimators share: two-sided limits, and the answer that there is no estimate."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from lifestats.lifetimes import Lifetimes

# B10 life is the age by which this share has failed.
B10 = 0.1
LARGEST_LOG = 700


@dataclass(frozen=True)
class Estimate:
    """A value and its two-sided limits. A limit that no float can hold is None."""

    value: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class NoEstimate:
    reason: str


NO_FAILURES = NoEstimate("There are no failures.")
NOT_CONVERGED = NoEstimate("The search for the best fit did not converge.")
TOO_STEEP = NoEstimate(
    "The hazard falls with age more steeply than this distribution can, so no finite estimate exists."
)


def shapeless(data: Lifetimes) -> NoEstimate | None:
    """Why no distribution with a shape can be fitted, if that is so."""
    if not data.failures:
        return NO_FAILURES
    if data.time[data.event].min() == data.oldest:
        return NoEstimate("Every failure is at the greatest age observed, so no finite estimate exists.")
    return None


def tail(confidence: float) -> float:
    if not 0 < confidence < 1:
        raise ValueError("The confidence level must lie between 0 and 1.")
    return (1 - confidence) / 2


def normal_factor(confidence: float) -> float:
    return -NormalDist().inv_cdf(tail(confidence))


def from_log(log: float, variance: float, confidence: float) -> Estimate:
    """exp(log ± z sqrt(variance)): Wald limits for a positive quantity, taken on its logarithm."""
    reach = normal_factor(confidence) * math.sqrt(variance)
    lower, upper = (math.exp(end) if abs(end) < LARGEST_LOG else None for end in (log - reach, log + reach))
    return Estimate(math.exp(log), lower, upper)


def poisson_limits(failures: int, exposure: float, confidence: float) -> tuple[float, float]:
    """Garwood's exact limits for a rate: chi2(a; 2r) / 2T and chi2(1 - a; 2r + 2) / 2T, with a in each tail."""
    from scipy.special import gammaincinv

    lower = gammaincinv(failures, tail(confidence)) if failures else 0
    return float(lower) / exposure, float(gammaincinv(failures + 1, 1 - tail(confidence))) / exposure
