"""Fit the Weibull distribution, S(t) = exp(-(t / scale) ** shape), by maximum likelihood.

With r failures and shape k, the best scale has scale ** k = A(k) / r, where A(k) = sum(time ** k - entry ** k). So only
k must be searched for. It maximises the profile log-likelihood

    r log(k / A(k)) + (k - 1) sum(log failure ages) + r log r - r.

A(k) / k is the integral of u ** (k - 1) over all time at risk, so it is log-convex. The profile therefore has at most
one peak.
"""

import math
from dataclasses import dataclass
from typing import Any

from lifestats.estimates import B10, LARGEST_LOG, NOT_CONVERGED, TOO_STEEP, Estimate, NoEstimate, from_log, shapeless
from lifestats.lifetimes import Lifetimes

LEAST_SHAPE = 1e-3
MOST_STEPS = 100
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Weibull:
    """A fitted Weibull distribution.

    `b10` is the age by which 10 % of the units have failed. `shape_error` is the standard error of the shape.
    """

    shape: Estimate
    scale: Estimate
    b10: Estimate
    log_likelihood: float
    shape_error: float

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Of two fits to the same data, the lower one is better."""
        return 4 - 2 * self.log_likelihood

    def cumulative_hazard(self, ages: Any) -> Any:
        """Return H = -log S at these ages."""
        return (ages / self.scale.value) ** self.shape.value


class Profile:
    """The likelihood as a function of the shape. Ages are divided by the greatest age, so that no power overflows."""

    def __init__(self, data: Lifetimes) -> None:
        import numpy as np

        self.failures, self.oldest = data.failures, data.oldest
        self._exits, self._entries = (np.log(ages[ages > 0] / self.oldest) for ages in (data.time, data.entry))
        self._mean_log = float(self._exits[data.event].mean())

    def sums(self, shape: float) -> tuple[float, float, float]:
        """Return A(k), A'(k) / A(k) and A''(k) / A(k), for the shape k."""
        import numpy as np

        found = np.zeros(3)
        for sign, logs in ((1, self._exits), (-1, self._entries)):
            powers = np.exp(shape * logs)
            weighted = powers * logs
            found += sign * np.array([powers.sum(), weighted.sum(), (weighted * logs).sum()])
        total, first, second = found.tolist()
        if total <= 0:
            raise FloatingPointError("The time at risk is lost in rounding.")
        return total, first / total, second / total

    def log_likelihood(self, shape: float, total: float) -> float:
        """Return the profile log-likelihood at this shape. `total` is A(k), from `sums`."""
        each = math.log(shape * self.failures / total / self.oldest) + (shape - 1) * self._mean_log - 1
        return self.failures * each

    def slopes(self, shape: float) -> tuple[float, float]:
        """Return the first derivative of the profile and minus its second derivative, both per failure."""
        _, first, second = self.sums(shape)
        return 1 / shape + self._mean_log - first, 1 / shape**2 + second - first**2


def fit_weibull(data: Lifetimes, confidence: float = 0.95) -> Weibull | NoEstimate:
    """Fit a Weibull distribution by maximum likelihood, with censoring and late entry.

    Parameters
    ----------
    data
        The result of `lifetimes`.
    confidence
        The level of the two-sided limits, between 0 and 1. They are Wald limits on the logarithms, from the observed
        information.

    Returns
    -------
    Weibull or NoEstimate
        NoEstimate, with the reason, if there is no finite estimate or the search does not converge.
    """
    if refusal := shapeless(data):
        return refusal
    profile = Profile(data)
    try:
        peak = _peak(profile)
    except FloatingPointError:
        return NOT_CONVERGED
    if isinstance(peak, NoEstimate):
        return peak
    shape, variance = peak
    total, centre, _ = profile.sums(shape)

    def age_at(hazard: float) -> tuple[float, float]:
        """Return the log of the age with this cumulative hazard, and its variance by the delta method."""
        log = math.log(hazard * total / profile.failures) / shape
        return log + math.log(profile.oldest), (1 / profile.failures + (log - centre) ** 2 * variance) / shape**2

    scale, b10 = age_at(1), age_at(-math.log1p(-B10))
    if max(abs(scale[0]), abs(b10[0])) > LARGEST_LOG:
        return TOO_STEEP
    return Weibull(
        from_log(math.log(shape), variance / shape**2, confidence),
        from_log(*scale, confidence),
        from_log(*b10, confidence),
        profile.log_likelihood(shape, total),
        math.sqrt(variance),
    )


def _peak(profile: Profile) -> tuple[float, float] | NoEstimate:
    """Find the best shape and its variance. Newton's method is kept inside a range that shrinks at each step."""
    shape, low, high = 1.0, 0.0, math.inf
    for _ in range(MOST_STEPS):
        slope, curvature = profile.slopes(shape)
        low, high = (shape, high) if slope > 0 else (low, shape)
        if high < LEAST_SHAPE:
            return TOO_STEEP
        if curvature <= 0:
            break
        step = slope / curvature
        if min(abs(step), high - low) < TOLERANCE * shape:
            return shape, 1 / (profile.failures * curvature)
        shape = shape + step if low < shape + step < high else (low + high) / 2
    return NOT_CONVERGED
