"""Fit one hazard to a fleet, by age, calendar year, manufacturer and family.

It is a Poisson regression with normal priors of mean 0. docs/fleet-model.md lists its terms, and gives their reasons.
The log hazard is the sum of three effects: one for the age, one for the year, and one for the family.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import cho_solve, solve_triangular

from lifestats.estimates import Estimate, tail
from lifestats.fleet_cells import DECADES, NOT_STATED, Cells

REFERENCE_AGE = 25
# Under this age the hazard is that of early failures, which wear does not explain.
RUN_IN = 5
BAND_EDGES = (1, 5, 10, 20, 30, 40, 50)
# The prior SDs of the level, the slope, each age band, "under 1 year" and "under 5 years".
AGE_SDS = (10, 1.5, *[0.3] * (len(BAND_EDGES) + 1), 3, 1.5)
DRIFT_SD = 0.05
WALK_SD = 0.1
MAKER_SD = 0.5
FAMILY_SD = 0.5
# With fewer failures than this, drift and walk are left out, and the level has a gamma prior. That prior weighs as much
# as one failure in PRIOR_YEARS at the reference age, which is the published 0.5 % a year.
MIN_FAILURES = 5
PRIOR_YEARS = 200
DRAWS = 1000
MAX_STEPS = 100
TOLERANCE = 1e-8
# A draw's effect is at most this far from the mode's, in logarithms, so that no product overflows.
MAX_DEPARTURE = 20


@dataclass(frozen=True, eq=False)
class _Factor:
    """Age, year or family: each cell's row of the design, and the prior SD of each column."""

    place: NDArray
    design: NDArray
    sds: NDArray


@dataclass(frozen=True, eq=False)
class Draws:
    """Plausible hazards, as ratios to the best fit. Each array has a column for each draw."""

    # By whole age, including the level; by year of the forecast; and for each family that was asked for.
    age: NDArray
    year: NDArray
    family: NDArray


@dataclass(frozen=True, eq=False)
class FleetModel:
    """The result of `fit_fleet`. Its hazards are those at the posterior mode, in failures per unit-year."""

    cells: Cells
    now: float
    # The sorted codes of the manufacturers and families that have records.
    makers: NDArray
    families: NDArray
    # The fitted failures of each cell.
    expected: NDArray
    _factors: Sequence[_Factor] = field(repr=False)
    _mode: NDArray = field(repr=False)
    # The lower Cholesky factor of the posterior precision.
    _root: NDArray = field(repr=False)

    @property
    def failures(self) -> int:
        return round(self.cells.failures.sum())

    @property
    def few_failures(self) -> bool:
        return self.failures < MIN_FAILURES

    @property
    def own_share(self) -> float:
        """The weight of the fleet's own records in the level. The published rate has the rest."""
        return float(self.expected.sum() / (self.expected.sum() + self._prior_failures)) if self.few_failures else 1

    @property
    def drift(self) -> float:
        """The yearly change of the log hazard, at equal age."""
        return 0 if self.few_failures else float(self._mode[len(AGE_SDS)])

    def shape(self, confidence: float = 0.95) -> Estimate:
        """Return the shape of the Weibull that best follows the age curve from RUN_IN on. Over 1 means wear-out.

        The slope term alone does not tell this, because the age bands share the rise with it. So this is the slope of
        the whole log hazard on log age, with each age weighted by its expected failures. The limits are two-sided.
        """
        weights = np.bincount(self.cells.age, self.expected).astype(float)
        weights[:RUN_IN] = 0
        contrast = np.eye(1, self._mode.size, 1)[0]
        if np.count_nonzero(weights) > 1:
            design = _age_design(weights.size)
            weights *= design[:, 1] - np.average(design[:, 1], weights=weights)
            contrast[: len(AGE_SDS)] = weights @ design / (weights @ design[:, 1])
        error = float(np.linalg.norm(solve_triangular(self._root, contrast, lower=True)))
        value = 2 + float(contrast @ self._mode)
        reach = -NormalDist().inv_cdf(tail(confidence)) * error
        return Estimate(value, value - reach, value + reach)

    def by_age(self, ages: ArrayLike) -> NDArray:
        """Return the hazard now, at these ages, of a unit whose manufacturer is not known."""
        whole = np.asarray(ages, float).astype(int)
        count = int(whole.max(initial=0)) + 1
        of_age, of_year, _ = _split(self._mode, self._factors)
        return np.exp(_age_design(count) @ of_age + _age_offset(count) + self._factors[1].design[0] @ of_year)[whole]

    def by_family(self, families: ArrayLike) -> NDArray:
        """Return the multiplier of each family, including its manufacturer's. Without records, it is 1."""
        codes, place = np.unique(np.asarray(families, int), return_inverse=True)
        design = _family_design(codes, self.makers, self.families)
        return np.exp(design @ _split(self._mode, self._factors)[2])[place]

    def by_year(self, years: int) -> NDArray:
        """Return the multiplier of each year from `now`. Such a year may overlap two calendar years."""
        return self._from_now(np.exp(self.drift * np.arange(years + 1)))

    def hazards(self, ages: ArrayLike, families: ArrayLike, years: int) -> NDArray:
        """Return the cumulative hazard of each unit (a row) in each coming year (a column).

        Parameters
        ----------
        ages, families
            Each unit's present age, and its code from `family_codes`. A negative age is a unit that goes into service
            later, and has no hazard until then.
        years
            The number of years from `now`.
        """
        ages = np.asarray(ages, float)
        if not np.isfinite(ages).all():
            raise ValueError("Ages must be numbers.")
        whole = np.floor(ages).astype(int)
        youngest = min(int(whole.min(initial=0)), 0)
        part = (ages - whole)[:, None]
        curve = np.append(np.zeros(-youngest), self.by_age(np.arange(int(whole.max(initial=0)) + years + 1)))
        steps = curve[(whole - youngest)[:, None] + np.arange(years + 1)]
        by_age = steps[:, :-1] * (1 - part) + steps[:, 1:] * part
        return by_age * self.by_family(families)[:, None] * self.by_year(years)

    def draws(self, oldest: int, families: NDArray, years: int, count: int = DRAWS, seed: int = 0) -> Draws:
        """Draw from the Laplace approximation of the posterior, and then redraw the level from its gamma conditional.

        The walk goes on into the future. A manufacturer or family without records is drawn from its prior.

        Parameters
        ----------
        oldest, families, years
            The greatest whole age, the family codes and the number of years to cover.
        count, seed
            The number of draws, and their random seed. With the same two, every caller gets the same draws.
        """
        fitted, future, unseen = (np.random.default_rng([seed, stream]) for stream in range(3))
        normal = fitted.standard_normal((self._mode.size, (count + 1) // 2))
        half = solve_triangular(self._root, normal, lower=True, trans="T", check_finite=False)
        # Each draw is used with its mirror image, which steadies the limits.
        change = np.hstack([half, -half])[:, :count].astype(np.float32)
        change[0] = 0
        of_age, of_year, of_family = parts = _split(change, self._factors)
        past = [_ratios(factor.design, part) for factor, part in zip(self._factors, parts, strict=True)]
        level = fitted.gamma(self.failures + self.few_failures, size=count) / self._expected_under(*past)

        by_year = np.zeros((years + 1, count))
        if not self.few_failures:
            by_year[1:] = (of_year[0] + WALK_SD * future.standard_normal((years, count))).cumsum(axis=0)
        trend = np.exp(self.drift * np.arange(years + 1))[:, None]

        codes, place = np.unique(families, return_inverse=True)
        stated = codes[codes != NOT_STATED]
        makers = _others(stated // DECADES, self.makers)
        new = _others(stated, self.families)
        design = np.hstack([_family_design(codes, self.makers, self.families), _family_design(codes, makers, new)])
        priors = _family_sds(makers, new)[:, None] * unseen.standard_normal((makers.size + new.size, count))
        return Draws(
            _ratios(_age_design(oldest + 1), of_age) * (level * past[1][0]).astype(np.float32),
            (self._from_now(trend * np.exp(by_year)) / self._from_now(trend)).astype(np.float32),
            _ratios(design, np.vstack([of_family, priors], dtype=np.float32))[place],
        )

    @property
    def _prior_failures(self) -> float:
        return PRIOR_YEARS * math.exp(self._mode[0]) * self.few_failures

    def _from_now(self, by_calendar_year: NDArray) -> NDArray:
        return by_calendar_year[:-1] * (1 - self.now % 1) + by_calendar_year[1:] * (self.now % 1)

    def _expected_under(self, age: NDArray, year: NDArray, family: NDArray) -> NDArray:
        """Return the past failures that each draw expects, from its ratios."""
        table = np.zeros((len(family), len(year), len(age)), np.float32)
        table[tuple(factor.place for factor in reversed(self._factors))] = self.expected
        total = np.full(age.shape[1], self._prior_failures)
        for of_family, ratio in zip(table, family, strict=True):
            ages = np.flatnonzero(of_family.any(axis=0))
            if ages.size:
                used = slice(ages[0], ages[-1] + 1)
                total += np.einsum("yd,yd->d", of_family[:, used] @ age[used], year) * ratio.astype(float)
        return total


def fit_fleet(cells: Cells, now: float) -> FleetModel:
    """Find the posterior mode of the fleet's hazard by Newton's method.

    There is always an answer, even without a failure or without any service.

    Parameters
    ----------
    cells
        The fleet's service and failures.
    now
        The time at which the forecast starts, such as 2000.0 for records to the end of 1999.

    Returns
    -------
    FleetModel
    """
    if cells.year.max(initial=0) > now:
        raise ValueError("The records must not go past the start of the forecast.")
    few = round(cells.failures.sum()) < MIN_FAILURES
    codes, family = np.unique(cells.family, return_inverse=True)
    families = codes[codes != NOT_STATED]
    makers = np.unique(families // DECADES)
    ages = int(cells.age.max(initial=0)) + 1
    back = int(now) - cells.year
    factors = (
        _Factor(cells.age, _age_design(ages), np.array([np.inf if few else AGE_SDS[0], *AGE_SDS[1:]])),
        _year_factor(back, few),
        _Factor(family, _family_design(codes, makers, families), _family_sds(makers, families)),
    )
    weight = cells.exposure * np.exp(_age_offset(ages))[cells.age]
    observed = _totals(factors, cells.failures)
    observed[1] = np.log(np.maximum(cells.failure_ages, 0.5) / REFERENCE_AGE).sum()
    observed[0] += few
    return FleetModel(cells, now, makers, families, *_newton(factors, weight, observed, int(few)))


def _newton(
    factors: Sequence[_Factor], weight: NDArray, observed: NDArray, prior: int
) -> tuple[NDArray, Sequence[_Factor], NDArray, NDArray]:
    """Maximise the log posterior. `observed` is each term's sum over the failures, `prior` of which are the prior's."""
    precision = np.concatenate([factor.sds for factor in factors]) ** -2.0

    def evaluate(terms: NDArray) -> tuple[NDArray, float, float]:
        expected = weight.copy()
        with np.errstate(over="ignore", invalid="ignore"):
            for factor, part in zip(factors, _split(terms, factors), strict=True):
                expected *= np.exp(factor.design @ part)[factor.place]
            published = prior and PRIOR_YEARS * np.exp(terms[0])
            return expected, published, observed @ terms - expected.sum() - published - precision @ terms**2 / 2

    mode = np.zeros(precision.size)
    mode[0] = math.log(observed[0] / (weight.sum() + prior * PRIOR_YEARS))
    expected, published, height = evaluate(mode)
    pairs = {(a, b): factors[a].place * len(factors[b].design) + factors[b].place for a, b in combinations(range(3), 2)}
    for _ in range(MAX_STEPS):
        curvature = _information(factors, pairs, expected)
        # The level's column is all ones, so the first row holds the fitted totals.
        slope = observed - curvature[0] - precision * mode
        slope[0] -= published
        curvature[np.diag_indices(mode.size)] += precision
        curvature[0, 0] += published
        root = np.linalg.cholesky(curvature)
        step = cho_solve((root, True), slope, check_finite=False)
        if step @ slope < TOLERANCE:
            return expected, factors, mode, root
        # The log posterior is concave, so a short enough step always climbs.
        while not (trial := evaluate(mode + step))[2] >= height - 1e-9 * (1 + abs(height)):
            step /= 2
        mode = mode + step
        expected, published, height = trial
    raise ArithmeticError("The search for the best fit did not converge.")


def _totals(factors: Sequence[_Factor], values: NDArray) -> NDArray:
    """Return X'v for the cells' design matrix X, which is never built."""
    return np.concatenate([np.bincount(factor.place, values, len(factor.design)) @ factor.design for factor in factors])


def _information(factors: Sequence[_Factor], pairs: dict[tuple[int, int], NDArray], expected: NDArray) -> NDArray:
    """Return X'WX. It needs only the expected failures by each two of age, year and family."""
    ends = np.cumsum([0, *(factor.sds.size for factor in factors)])
    information = np.empty((ends[-1], ends[-1]))
    spans = list(map(slice, ends, ends[1:]))
    margins = {}
    for (a, b), place in pairs.items():
        one = factors[a].design
        other = factors[b].design
        table = np.bincount(place, expected, len(one) * len(other)).reshape(len(one), len(other))
        information[spans[a], spans[b]] = block = one.T @ table @ other
        information[spans[b], spans[a]] = block.T
        margins[a] = table.sum(axis=1)
        margins[b] = table.sum(axis=0)
    for a, factor in enumerate(factors):
        information[spans[a], spans[a]] = factor.design.T * margins[a] @ factor.design
    return information


def _split(terms: NDArray, factors: Sequence[_Factor]) -> tuple[NDArray, NDArray, NDArray]:
    years = len(AGE_SDS) + factors[1].sds.size
    return terms[: len(AGE_SDS)], terms[len(AGE_SDS) : years], terms[years:]


def _ratios(design: NDArray, change: NDArray) -> NDArray:
    return np.exp((design.astype(np.float32) @ change).clip(-MAX_DEPARTURE, MAX_DEPARTURE))


def _age_offset(count: int) -> NDArray:
    """Return the log hazard of a Weibull of shape 2, at the middle of each year of age."""
    return np.log((np.arange(count) + 0.5) / REFERENCE_AGE)


@cache
def _age_design(count: int) -> NDArray:
    ages = np.arange(count)
    bands = np.eye(len(BAND_EDGES) + 1)[np.searchsorted(BAND_EDGES, ages, side="right")]
    return np.column_stack([np.ones(count), _age_offset(count), bands, ages < 1, ages < RUN_IN])


def _year_factor(back: NDArray, few: bool) -> _Factor:
    """Return the drift and the walk's steps, with a row for each year back from the first forecast year."""
    count = int(back.max(initial=0))
    if few:
        return _Factor(back, np.zeros((count + 1, 0)), np.zeros(0))
    design = np.column_stack([-np.arange(count + 1.0), 1 - np.tri(count + 1, count, -1)])
    return _Factor(back, design, np.array([DRIFT_SD, *[WALK_SD] * count]))


def _family_design(codes: NDArray, makers: NDArray, families: NDArray) -> NDArray:
    return np.hstack([codes[:, None] // DECADES == makers, codes[:, None] == families], dtype=float)


def _others(codes: NDArray, known: NDArray) -> NDArray:
    return np.array(sorted(set(codes.tolist()) - set(known.tolist())), int)


def _family_sds(makers: NDArray, families: NDArray) -> NDArray:
    return np.repeat([MAKER_SD, FAMILY_SD], [makers.size, families.size])
