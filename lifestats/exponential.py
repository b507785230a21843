"""The exponential distribution, S(t) = exp(-rate t): the constant hazard of C57.117, Annex A."""

import math
from dataclasses import dataclass
from typing import Any

from lifestats.estimates import B10, NO_FAILURES, Estimate, NoEstimate, poisson_limits
from lifestats.lifetimes import Lifetimes


@dataclass(frozen=True)
class Exponential:
    """A fitted exponential distribution. `b10` is the age by which 10 % of the units have failed."""

    rate: Estimate
    b10: Estimate
    log_likelihood: float

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Of two fits to the same data, the lower one is better."""
        return 2 - 2 * self.log_likelihood

    def cumulative_hazard(self, ages: Any) -> Any:
        """Return H = -log S at these ages."""
        return self.rate.value * ages


def fit_exponential(data: Lifetimes, confidence: float = 0.95) -> Exponential | NoEstimate:
    """Fit a constant hazard: r / T, for r failures in T = sum(time - entry) years at risk.

    Parameters
    ----------
    data
        The result of `lifetimes`.
    confidence
        The level of the exact two-sided Poisson limits, between 0 and 1.

    Returns
    -------
    Exponential or NoEstimate
        NoEstimate if there are no failures.

    References
    ----------
    IEEE C57.117, Annex A.
    """
    if not data.failures:
        return NO_FAILURES
    rate = data.failures / data.exposure
    lower, upper = poisson_limits(data.failures, data.exposure, confidence)
    hazard = -math.log1p(-B10)
    return Exponential(
        Estimate(rate, lower, upper),
        Estimate(hazard / rate, hazard / upper, hazard / lower),
        data.failures * (math.log(rate) - 1),
    )
