"""Fit the condition model to recorded failures, as chapter 4 of EPRI report 1012503 recommends."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifestats.condition import Curve, Model, Units
from lifestats.estimates import poisson_limits

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.


WIDTH = 0.5
LEAST_FOR_ONE = 5
LEAST_FOR_THREE = 30
ONSETS = (0.0, 120.0)
DOUBLINGS = (0.1, 1000.0)
GRID = 61
PASSES = 4


@dataclass(frozen=True, eq=False)
class Experience:
    """Service and failures, in cells of one kind of unit and WIDTH years of age. Build it with `experience`."""

    cells: Units
    exposure: NDArray
    failures: NDArray

    def expected(self, model: Model) -> NDArray:
        """Return the number of failures that the model expects in each cell."""
        return self.exposure * model.hazard(self.cells)


@dataclass(frozen=True)
class Fitted:
    """A fitted value and its limits. A limit is None if it is outside the range that was searched."""

    value: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Calibration:
    """The result of `calibrate`. A parameter is None if it cannot be estimated from the data."""

    steady: Fitted | None = None
    onset: Fitted | None = None
    doubling: Fitted | None = None
    # Whether a likelihood-ratio test rejects the model's own onset and doubling time.
    shape_rejected: bool = False

    def curve(self, base: Curve) -> Curve:
        """Return `base`, with each parameter that was fitted replaced by its fitted value."""
        return replace(base, **{name: fitted.value for name in vars(base) if (fitted := getattr(self, name))})


def experience(
    kinds: ArrayLike, entry: ArrayLike, leaving: ArrayLike, failed_kinds: ArrayLike, failed_ages: ArrayLike
) -> Experience:
    """Add up service and failures by kind of unit and age, for `calibrate`.

    A repair does not reset the age of a unit.

    Parameters
    ----------
    kinds, entry, leaving
        For each period of service: the unit's `Units.kind`, and its age in years at the start and at the end.
    failed_kinds, failed_ages
        For each failure: the unit's kind and age.

    Returns
    -------
    Experience
        The cells that have any service or failures.
    """
    kind = np.asarray(kinds, int)
    failed_kind = np.asarray(failed_kinds, int)
    low, high, failed = (np.asarray(ages, float).clip(0) for ages in (entry, leaving, failed_ages))
    edges = np.arange(int(max(high.max(initial=0), failed.max(initial=0)) / WIDTH) + 2) * WIDTH
    shape = (max(kind.max(initial=0), failed_kind.max(initial=0)) + 1, edges.size - 1)
    exposure = np.zeros(shape)
    failures = np.zeros(shape, int)
    for code in range(shape[0]):
        starts = low[kind == code]
        ends = high[kind == code]
        exposure[code] = [(ends.clip(a, a + WIDTH) - starts.clip(a, a + WIDTH)).sum() for a in edges[:-1]]
        failures[code] = np.histogram(failed[failed_kind == code], edges)[0]
    used = np.nonzero(exposure + failures)
    return Experience(Units.of_kind(used[0], edges[used[1]] + WIDTH / 2), exposure[used], failures[used])


def calibrate(model: Model, data: Experience, confidence: float = 0.95) -> Calibration:
    """Fit the model's base curve by maximum Poisson likelihood. The multipliers and shares stay fixed.

    All three parameters are fitted, with profile likelihood limits, if there are at least LEAST_FOR_THREE failures and
    a likelihood-ratio test shows wear-out. Otherwise only the steady hazard is fitted: it is multiplied by
    actual / expected failures, and has exact Poisson limits.

    Parameters
    ----------
    model
        The model to start from.
    data
        The result of `experience`.
    confidence
        The level of the two-sided limits, between 0 and 1.

    Returns
    -------
    Calibration
        The fitted parameters. Nothing is fitted if there are fewer than LEAST_FOR_ONE failures.

    References
    ----------
    EPRI report 1012503, chapter 4, recommends calibration. The method is our own.
    """
    from scipy.special import chdtri, lambertw

    count = int(data.failures.sum())
    expected = float(data.expected(model).sum())
    if count < LEAST_FOR_ONE or not expected:
        return Calibration()
    scale = expected / model.base.steady
    alone = Calibration(Fitted(count / scale, *poisson_limits(count, scale, confidence)))
    if count < LEAST_FOR_THREE:
        return alone

    # The likelihood is not smooth in the onset, so we search a grid, and make the grid finer in each pass.
    drop = chdtri(1, 1 - confidence) / 2
    box = np.array([ONSETS, np.log(DOUBLINGS)])
    for _ in range(PASSES):
        onsets, logs = (np.linspace(low, high, GRID) for low, high in box)
        heights, steadies = _profile(model, data, onsets, np.exp(logs))
        near = np.nonzero(heights >= heights.max() - drop - 2)
        box = np.array(
            [
                (axis[max(places.min() - 2, 0)], axis[min(places.max() + 2, GRID - 1)])
                for axis, places in zip((onsets, logs), near, strict=True)
            ]
        )

    def rejected(onset: float, doubling: float) -> bool:
        height = _profile(model, data, [onset], np.array([doubling]))[0].item()
        return bool(2 * (heights.max() - height) > chdtri(2, 1 - confidence))

    misshapen = rejected(model.base.onset, model.base.doubling)
    if not rejected(0, np.inf):
        return replace(alone, shape_rejected=misshapen)
    spare = heights - heights.max() + drop
    inside = np.nonzero(spare > 0)
    best = np.unravel_index(heights.argmax(), heights.shape)
    onset = _within(ONSETS, onsets[best[0]], onsets[inside[0]])
    doubling = _within(DOUBLINGS, np.exp(logs[best[1]]), np.exp(logs[inside[1]]))
    # Multiplying the steady hazard by u lowers the log-likelihood by r (u - 1 - ln u). Lambert's W function gives the
    # two values of u at the confidence limits.
    lower, upper = (-lambertw(-np.exp(-1 - spare[inside] / count), k).real * steadies[inside] for k in (0, -1))
    steady = Fitted(float(steadies[best]), float(np.nanmin(lower)), float(np.nanmax(upper)))
    return Calibration(steady, onset, doubling, misshapen)


def _within(searched: tuple[float, float], value: float, credible: NDArray) -> Fitted:
    limits = zip((float(credible.min()), float(credible.max())), searched, strict=True)
    return Fitted(float(value), *(None if math.isclose(limit, end) else limit for limit, end in limits))


def _profile(model: Model, data: Experience, onsets: Any, doublings: NDArray) -> tuple[NDArray, NDArray]:
    """Return the best log-likelihood, and the steady hazard that gives it, for each onset and doubling time."""
    states = model.by_age(data.cells)
    age = data.cells.age[:, None]
    failed = data.failures > 0
    heights = []
    steadies = []
    for onset in onsets:
        curves = replace(model, base=Curve(1, onset, 1)).curves(data.cells)
        level = (states * curves.steady).sum(axis=1)
        rise = (states * curves.steady * curves.past_onset(age) / curves.doubling).sum(axis=1)
        shapes = level + rise / doublings[:, None]
        steadies.append(data.failures.sum() / (shapes @ data.exposure))
        heights.append(np.log(steadies[-1][:, None] * shapes[:, failed]) @ data.failures[failed])
    return np.array(heights), np.array(steadies)
