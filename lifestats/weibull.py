"""Fit the Weibull distribution, S(t) = exp(-(t / scale) ** shape), by maximum likelihood.

With r failures and shape k, the best scale has scale ** k = A(k) / r, where A(k) = sum(time ** k - entry ** k). So only
k must be searched for. It maximises the profile log-likelihood

    r log(k / A(k)) + (k - 1) sum(log failure ages) + r log r - r.

A(k) / k is the integral of u ** (k - 1) over all time at risk, so it is log-convex. The profile therefore has at most
one peak.

The limits are the extremes of each parameter over the region in which the log-likelihood is within z ** 2 / 2 of its
peak. These are the profile-likelihood limits.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifestats.estimates import (
    B10,
    LARGEST_LOG,
    MANY_FAILURES,
    NOT_CONVERGED,
    TOO_STEEP,
    Estimate,
    NoEstimate,
    from_log,
    normal_factor,
    shapeless,
)
from lifestats.lifetimes import Lifetimes

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.

LEAST_SHAPE = 1e-3
MAX_SHAPE = 1e9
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
        self.failures = data.failures
        self.oldest = data.oldest
        self._exits, self._entries = (np.log(ages[ages > 0] / self.oldest) for ages in (data.time, data.entry))
        self._mean_log = float(self._exits[data.event].mean())

    def sums(self, shape: float) -> tuple[float, float, float]:
        """Return A(k), A'(k) / A(k) and A''(k) / A(k), for the shape k."""
        sums = np.zeros(3)
        for sign, logs in ((1, self._exits), (-1, self._entries)):
            powers = np.exp(shape * logs)
            weighted = powers * logs
            sums += sign * np.array([powers.sum(), weighted.sum(), (weighted * logs).sum()])
        total, first, second = sums.tolist()
        if total <= 0:
            raise FloatingPointError("The time at risk is lost in rounding.")
        return total, first / total, second / total

    def total(self, shape: float) -> float:
        """Return A(k) alone. It is never zero, even if the time at risk is lost in rounding."""
        return max(float(np.exp(shape * self._exits).sum() - np.exp(shape * self._entries).sum()), 1e-300)

    def log_likelihood(self, shape: float, total: float) -> float:
        """Return the profile log-likelihood at this shape. `total` is A(k), from `sums`."""
        per_failure = math.log(shape * self.failures / total / self.oldest) + (shape - 1) * self._mean_log - 1
        return self.failures * per_failure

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
        The level of the two-sided limits, between 0 and 1. They are profile-likelihood limits. A limit is None if
        the data do not bound the parameter on that side.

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

    hazards = (1, -math.log1p(-B10))
    ages = [age_at(hazard) for hazard in hazards]
    if max(abs(log) for log, _ in ages) > LARGEST_LOG:
        return TOO_STEEP
    best = profile.log_likelihood(shape, total)
    if profile.failures >= MANY_FAILURES:
        shapes = from_log(math.log(shape), variance / shape**2, confidence)
        scale, b10 = (from_log(*age, confidence) for age in ages)
    else:
        region = _Region(profile, shape, best - normal_factor(confidence) ** 2 / 2)
        shapes = region.shape
        scale, b10 = (region.age_at(hazard, log) for hazard, (log, _) in zip(hazards, ages, strict=True))
    return Weibull(shapes, scale, b10, best, math.sqrt(variance))


class _Region:
    """The Weibull distributions whose log-likelihood is at least `floor`."""

    def __init__(self, profile: Profile, best_shape: float, floor: float) -> None:
        self.profile = profile
        self.floor = floor
        self.shape = Estimate(best_shape, self._edge(best_shape, 0.5), self._edge(best_shape, 2))

    def age_at(self, hazard: float, best_log: float) -> Estimate:
        """Return the age at which the cumulative hazard is `hazard`, with its least and greatest value."""
        from scipy.optimize import minimize_scalar

        ends = math.log(self.shape.lower or LEAST_SHAPE), math.log(self.shape.upper or MAX_SHAPE)
        limits = []
        for side in (-1, 1):

            def inwards(log_shape: float, side: int = side) -> float:
                return -side * self._log_age(math.exp(log_shape), hazard, side)

            search = minimize_scalar(
                inwards, bounds=ends, method="bounded", options={"xatol": (ends[1] - ends[0]) / 1e4}
            )
            log = -side * min(search.fun, *map(inwards, ends), -side * best_log)
            limits.append(math.exp(log) if abs(log) < LARGEST_LOG else None)
        return Estimate(math.exp(best_log), *limits)

    def _slack(self, shape: float, total: float | None = None) -> float:
        return self.profile.log_likelihood(shape, total or self.profile.total(shape)) - self.floor

    def _edge(self, inside: float, factor: float) -> float | None:
        """Multiply the shape by `factor` until it leaves the region, and return the shape at the region's edge."""
        from scipy.optimize import brentq

        while LEAST_SHAPE < inside < MAX_SHAPE:
            if self._slack(inside * factor) < 0:
                return brentq(self._slack, inside, inside * factor, rtol=1e-9) if self._slack(inside) > 0 else inside
            inside *= factor
        return None

    def _log_age(self, shape: float, hazard: float, side: int) -> float:
        """Return the log of the least (side -1) or greatest (side 1) age with this cumulative hazard, at one shape.

        Multiplying the best level of the hazard by u lowers the log-likelihood by r (u - 1 - log u). Lambert's W gives
        the two values of u that use up the slack.
        """
        from scipy.special import lambertw

        failures = self.profile.failures
        total = self.profile.total(shape)
        slack = max(self._slack(shape, total) / failures, 1e-14)
        factor = -lambertw(-math.exp(-1 - slack), 0 if side > 0 else -1).real
        return math.log(hazard * total / failures / factor) / shape + math.log(self.profile.oldest)


def _peak(profile: Profile) -> tuple[float, float] | NoEstimate:
    """Find the best shape and its variance. Newton's method is kept inside a range that shrinks at each step."""
    shape = 1.0
    low = 0.0
    high = math.inf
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
