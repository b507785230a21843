"""Fit the lognormal distribution, S(t) = 1 - Phi(log(t / median) / sigma), by maximum likelihood.

The log-likelihood is the sum of log f(time) for the failures, plus the sum of log S(time) for the other rows, minus the
sum of log S(entry) for all rows.
"""

import math
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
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

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
# The search has converged if one more step would raise the log-likelihood by less than this.
TOLERANCE = 1e-7
# The search for a limit gives up beyond this sigma, where the likelihood is lost in rounding.
MAX_SIGMA = 200


@dataclass(frozen=True)
class Lognormal:
    """A fitted lognormal distribution. `b10` is the age by which 10 % of the units have failed."""

    median: Estimate
    sigma: Estimate
    b10: Estimate
    log_likelihood: float

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Of two fits to the same data, the lower one is better."""
        return 4 - 2 * self.log_likelihood

    def cumulative_hazard(self, ages: Any) -> Any:
        """Return H = -log S at these ages."""
        from scipy.special import log_ndtr

        with np.errstate(divide="ignore"):
            return -log_ndtr((math.log(self.median.value) - np.log(ages)) / self.sigma.value)


def fit_lognormal(data: Lifetimes, confidence: float = 0.95) -> Lognormal | NoEstimate:
    """Fit a lognormal distribution by maximum likelihood, with censoring and late entry.

    Parameters
    ----------
    data
        The result of `lifetimes`.
    confidence
        The level of the two-sided limits, between 0 and 1. They are profile-likelihood limits. A limit is None if
        the data do not bound the parameter on that side.

    Returns
    -------
    Lognormal or NoEstimate
        NoEstimate, with the reason, if there is no finite estimate or the search does not converge.
    """
    if refusal := shapeless(data):
        return refusal
    from scipy.optimize import minimize

    loss = _Loss(data)
    with np.errstate(all="ignore"):
        try:
            start = [math.log(data.oldest), 0]
            best = minimize(loss.slope, start, jac=True, hess=loss.curvature, method="trust-exact", tol=1e-8).x
        except (ValueError, np.linalg.LinAlgError):
            return NOT_CONVERGED
        value, slope = loss.slope(best)
        information = loss.curvature(best)
    if -value <= _limiting_likelihood(data) + TOLERANCE:
        return TOO_STEEP
    if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0):
        return NOT_CONVERGED
    covariance = np.linalg.inv(information)
    mu, log_sigma = best.tolist()
    shift = NormalDist().inv_cdf(B10) * math.exp(log_sigma)
    if not slope @ covariance @ slope / 2 < TOLERANCE or abs(mu) - shift > LARGEST_LOG:
        return NOT_CONVERGED
    if data.failures < MANY_FAILURES:
        floor = value + normal_factor(confidence) ** 2 / 2
        median, sigma, b10 = (_limits(loss, best, covariance, floor, z) for z in (0, None, NormalDist().inv_cdf(B10)))
        return Lognormal(median, sigma, b10, -value)
    towards_b10 = np.array([1, shift])
    return Lognormal(
        from_log(mu, covariance[0, 0], confidence),
        from_log(log_sigma, covariance[1, 1], confidence),
        from_log(mu + shift, towards_b10 @ covariance @ towards_b10, confidence),
        -value,
    )


def _limits(loss: "_Loss", best: Any, covariance: Any, ceiling: float, score: float | None) -> Estimate:
    """Find the profile-likelihood limits of the age with this normal score, or of sigma if `score` is None.

    At a limit, the least loss that the other parameter can reach is `ceiling`.
    """
    from scipy.optimize import brentq, minimize_scalar

    shift = (score or 0) * math.exp(best[1])
    centre, towards = (best[1], np.array([0, 1])) if score is None else (best[0] + shift, np.array([1, shift]))
    other = best[0 if score is None else 1]
    max_log_sigma = math.log(MAX_SIGMA)

    @cache
    def excess(log: float) -> float:
        def at(free: float) -> float:
            if score is None:
                return loss.value((free, log))
            log_sigma = min(max(free, -30), max_log_sigma)
            return loss.value((log - score * math.exp(log_sigma), log_sigma)) + abs(free - log_sigma)

        return float(minimize_scalar(at, (other, other + 0.2), tol=1e-4).fun) - ceiling

    def limit(side: int) -> float | None:
        inside = centre
        step = side * min(1.0, 2.2 * math.sqrt(towards @ covariance @ towards))
        while abs(inside + step) < LARGEST_LOG and (score is not None or -30 < inside + step < max_log_sigma):
            if excess(inside + step) > 0:
                return math.exp(brentq(excess, inside, inside + step, xtol=1e-5 * abs(step)))
            inside += step
            step *= 2
        return None

    with np.errstate(all="ignore"):
        return Estimate(math.exp(centre), limit(-1), limit(1))


def _limiting_likelihood(data: Lifetimes) -> float:
    """Return the log-likelihood of the hazard c / t, which a valid fit must exceed.

    If every row entered late, sigma can grow without limit, and the hazard then approaches c / t.
    """
    if not data.entry.all():
        return -math.inf
    rate = data.failures / np.log1p((data.time - data.entry) / data.entry).sum()
    return data.failures * (math.log(rate) - 1) - float(np.log(data.time[data.event]).sum())


class _Loss:
    """The negative log-likelihood, as a function of log median and log sigma."""

    def __init__(self, data: Lifetimes) -> None:
        self.failed = np.log(data.time[data.event])
        left = data.time[~data.event]
        entered = data.entry[data.entry > 0]
        self.others, place = np.unique(np.log(np.concatenate([left, entered])), return_inverse=True)
        self.counts = np.bincount(place, np.repeat([1, -1], [left.size, entered.size]))

    def value(self, point: Any) -> float:
        from scipy.special import log_ndtr

        sigma = math.exp(point[1])
        x = (self.failed - point[0]) / sigma
        failing = x @ x / 2 + self.failed.sum() + x.size * (point[1] + LOG_ROOT_TWO_PI)
        return float(failing - self.counts @ log_ndtr((point[0] - self.others) / sigma))

    def slope(self, point: Any) -> tuple[float, Any]:
        sigma, x, z, log_survival, hazard = self._terms(point)
        value = (x**2 / 2 + self.failed + point[1] + LOG_ROOT_TWO_PI).sum() - (self.counts * log_survival).sum()
        pull = self.counts * hazard
        return float(value), -np.array([(x.sum() + pull.sum()) / sigma, (x**2 - 1).sum() + (pull * z).sum()])

    def curvature(self, point: Any) -> Any:
        sigma, x, z, _, hazard = self._terms(point)
        rise = self.counts * hazard * (hazard - z)
        mixed = rise * z + self.counts * hazard
        cross = (2 * x.sum() + mixed.sum()) / sigma
        return np.array([[(x.size + rise.sum()) / sigma**2, cross], [cross, 2 * (x**2).sum() + (mixed * z).sum()]])

    def _terms(self, point: Any) -> tuple[Any, ...]:
        """Return sigma, the standard scores x (failures) and z (other ages), and the normal log S and hazard at z."""
        from scipy.special import log_ndtr

        sigma = np.exp(point[1])
        x = (self.failed - point[0]) / sigma
        z = (self.others - point[0]) / sigma
        log_survival = log_ndtr(-z)
        return sigma, x, z, log_survival, np.exp(-(z**2) / 2 - LOG_ROOT_TWO_PI - log_survival)
