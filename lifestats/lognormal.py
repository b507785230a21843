"""The lognormal distribution, S(t) = 1 - Phi(log(t / median) / sigma), by maximum likelihood.

The log-likelihood is the sum of log f(time) over failures and log S(time) over the rest, less that of log S(entry).
"""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from lifestats.estimates import B10, LARGEST_LOG, NOT_CONVERGED, TOO_STEEP, Estimate, NoEstimate, from_log, shapeless
from lifestats.lifetimes import Lifetimes

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
# The most log-likelihood that a further step may still gain.
TOLERANCE = 1e-7


@dataclass(frozen=True)
class Lognormal:
    median: Estimate
    sigma: Estimate
    b10: Estimate
    log_likelihood: float

    @property
    def aic(self) -> float:
        return 4 - 2 * self.log_likelihood

    def cumulative_hazard(self, ages: Any) -> Any:
        import numpy as np
        from scipy.special import log_ndtr

        with np.errstate(divide="ignore"):
            return -log_ndtr((math.log(self.median.value) - np.log(ages)) / self.sigma.value)


def fit_lognormal(data: Lifetimes, confidence: float = 0.95) -> Lognormal | NoEstimate:
    """Limits are Wald's, on logarithms, from the observed information."""
    if refusal := shapeless(data):
        return refusal
    import numpy as np
    from scipy.optimize import minimize

    loss = _Loss(data)
    with np.errstate(all="ignore"):
        try:
            start = [math.log(data.oldest), 0]
            best = minimize(loss.slope, start, jac=True, hess=loss.curvature, method="trust-exact", tol=1e-8).x
        except (ValueError, np.linalg.LinAlgError):
            return NOT_CONVERGED
        (value, slope), information = loss.slope(best), loss.curvature(best)
    if -value <= _limiting_likelihood(data) + TOLERANCE:
        return TOO_STEEP
    if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0):
        return NOT_CONVERGED
    covariance = np.linalg.inv(information)
    mu, log_sigma = best.tolist()
    shift = NormalDist().inv_cdf(B10) * math.exp(log_sigma)
    if not slope @ covariance @ slope / 2 < TOLERANCE or abs(mu) - shift > LARGEST_LOG:
        return NOT_CONVERGED
    towards_b10 = np.array([1, shift])
    return Lognormal(
        from_log(mu, covariance[0, 0], confidence),
        from_log(log_sigma, covariance[1, 1], confidence),
        from_log(mu + shift, towards_b10 @ covariance @ towards_b10, confidence),
        -value,
    )


def _limiting_likelihood(data: Lifetimes) -> float:
    """Where all entered late, sigma may grow without end, towards a hazard of c / t. A fit must do better than that."""
    import numpy as np

    if not data.entry.all():
        return -math.inf
    rate = data.failures / np.log1p((data.time - data.entry) / data.entry).sum()
    return data.failures * (math.log(rate) - 1) - float(np.log(data.time[data.event]).sum())


class _Loss:
    """Minus the log-likelihood, in log median and log sigma."""

    def __init__(self, data: Lifetimes) -> None:
        import numpy as np

        self.failed = np.log(data.time[data.event])
        left, entered = data.time[~data.event], data.entry[data.entry > 0]
        self.others, place = np.unique(np.log(np.concatenate([left, entered])), return_inverse=True)
        self.counts = np.bincount(place, np.repeat([1, -1], [left.size, entered.size]))

    def slope(self, point: Any) -> tuple[float, Any]:
        import numpy as np

        sigma, x, z, log_survival, hazard = self._terms(point)
        value = (x**2 / 2 + self.failed + point[1] + LOG_ROOT_TWO_PI).sum() - (self.counts * log_survival).sum()
        pull = self.counts * hazard
        return float(value), -np.array([(x.sum() + pull.sum()) / sigma, (x**2 - 1).sum() + (pull * z).sum()])

    def curvature(self, point: Any) -> Any:
        import numpy as np

        sigma, x, z, _, hazard = self._terms(point)
        rise = self.counts * hazard * (hazard - z)
        mixed = rise * z + self.counts * hazard
        cross = (2 * x.sum() + mixed.sum()) / sigma
        return np.array([[(x.size + rise.sum()) / sigma**2, cross], [cross, 2 * (x**2).sum() + (mixed * z).sum()]])

    def _terms(self, point: Any) -> tuple[Any, ...]:
        """Sigma, the standard scores of failures and of other ages, and the normal's log S and hazard at those."""
        import numpy as np
        from scipy.special import log_ndtr

        sigma = np.exp(point[1])
        x, z = (self.failed - point[0]) / sigma, (self.others - point[0]) / sigma
        log_survival = log_ndtr(-z)
        return sigma, x, z, log_survival, np.exp(-(z**2) / 2 - LOG_ROOT_TWO_PI - log_survival)
