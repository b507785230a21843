"""Estimate a failure rate from a table of failures and exposure by year.

Source: Kogan, Roeger and Tipton, "Substation distribution transformers failures and spares" (IEEE 96 WM 251-9 PWRS).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.

FEWEST_YEARS = FEWEST_FAILURES = 3
SIGNIFICANCE = 0.05
# A later start year is considered only if it keeps this many failures, and this share of the exposure.
ENOUGH_FAILURES = 5
ENOUGH_EXPOSURE = 0.25
SURGE_YEARS = 3


class UnusableError(ValueError):
    """No result can be calculated from these figures. The message explains why, and can be shown to a user."""


@dataclass(frozen=True)
class Year:
    """One row of the yearly table."""

    year: int
    # The failures that use a spare.
    failures: int
    # In transformer-years.
    exposure: float
    all_failures: int | None = None


@dataclass(frozen=True)
class Span:
    """The total failures and exposure of consecutive years."""

    from_year: int
    to_year: int
    failures: int
    exposure: float

    @property
    def rate(self) -> float:
        return self.failures / self.exposure


@dataclass(frozen=True)
class Fit:
    """A chi-square test of one rate: the statistic `q`, its degrees of freedom and the p-value."""

    from_year: int
    q: float
    df: int
    p: float


@dataclass(frozen=True)
class Break:
    """A change in the rate: the years before it, the years after it, and the p-value."""

    before: Span
    after: Span
    p: float


@dataclass(frozen=True)
class Suggestion:
    """The result of `suggest`. `estimate.rate` is the suggested rate."""

    estimate: Span
    # All estimates that were considered. The first covers the most years.
    candidates: tuple[Span, ...]
    change: Break | None


def exposure_in(year: int, known: Mapping[int, float], growth: float) -> float:
    """Estimate a year's exposure from the nearest known year k: T(year) = T(k) (1 + growth)^(year - k).

    Parameters
    ----------
    year
        The year to estimate.
    known
        The exposure of each known year. If two are equally near, the later one is used.
    growth
        The yearly growth, as a fraction.

    Returns
    -------
    float
        The exposure in transformer-years.

    References
    ----------
    Kogan, Roeger and Tipton, formula 1.
    """
    nearest = min(known, key=lambda other: (abs(other - year), -other))
    return known[nearest] * (1 + growth) ** (year - nearest)


def check(years: Sequence[Year]) -> None:
    """Check that a yearly table can be used.

    Parameters
    ----------
    years
        The table.

    Raises
    ------
    UnusableError
        If the years are not consecutive and in order, or if a figure is impossible.
    """
    for earlier, later in pairwise(years):
        if later.year <= earlier.year:
            raise UnusableError(f"{later.year} is repeated or out of order. Give each year once.")
        if later.year > earlier.year + 1:
            raise UnusableError(
                f"There is a gap in the years between {earlier.year} and {later.year}. Give every year, with 0 "
                "where nothing failed, or start after the gap."
            )
    for year in years:
        if not (math.isfinite(year.exposure) and year.exposure >= 0):
            raise UnusableError(f"The exposure of {year.year} is {year.exposure:g}. It cannot be negative or endless.")
        if year.failures < 0:
            raise UnusableError(f"The number of failures in {year.year} cannot be negative.")
        if year.all_failures is not None and year.all_failures < year.failures:
            raise UnusableError(f"In {year.year}, all failures are fewer than those that used a spare, a part of them.")


def since(years: Sequence[Year], first: int) -> list[Year]:
    """Return the rows of the table from the calendar year `first` onwards."""
    return [year for year in years if year.year >= first]


def added(years: Sequence[Year]) -> Span:
    """Add up the failures and the exposure of consecutive years, and return them as one Span."""
    failures = sum(year.failures for year in years)
    exposure = math.fsum(year.exposure for year in years)
    return Span(years[0].year, years[-1].year, failures, exposure)


def estimates(years: Sequence[Year]) -> list[Span]:
    """Estimate the rate from each start year: the failures since then, divided by the exposure since then.

    Parameters
    ----------
    years
        The table.

    Returns
    -------
    list of Span
        One span from each start year to the last year. Spans without exposure are left out.

    References
    ----------
    Kogan, Roeger and Tipton, formula 4.
    """
    return [span for start in range(len(years)) if (span := added(years[start:])).exposure]


def grouped(years: Sequence[Year], min_expected: float = 3) -> list[Span]:
    """Divide the years into the shortest groups that each have enough expected failures.

    A group must have enough at the rate estimated from its own first year, and at the rate estimated from the first
    year of every earlier group. Any remaining years join the last group.

    Parameters
    ----------
    years
        The table.
    min_expected
        The number of failures that each group must expect.

    Returns
    -------
    list of Span
        The groups, in order.

    References
    ----------
    Kogan, Roeger and Tipton, Appendix B.
    """
    starts = []
    start = 0
    lowest = math.inf
    for end in range(1, len(years) + 1):
        if exposure := added(years[start:end]).exposure:
            lowest = min(lowest, added(years[start:]).rate)
            # The tolerance stops a rounding error from rejecting a group that has exactly enough.
            if lowest * exposure >= min_expected * (1 - 1e-12):
                starts.append(start)
                start = end
    return [added(years[low:high]) for low, high in pairwise([0, *starts[1:], len(years)])]


def fit(groups: Sequence[Span], rate: float) -> Fit:
    """Test whether one rate fits n groups of years: Q = sum (O - E)^2 / E, with n - 2 degrees of freedom.

    With one degree of freedom, 0.5 is first subtracted from |O - E| (Yates's correction).

    Parameters
    ----------
    groups, rate
        At least three groups from `grouped`, and the rate to test.

    Returns
    -------
    Fit
        A small `p` means that the rate does not fit.

    References
    ----------
    Kogan, Roeger and Tipton, formulas 5 and 7.
    """
    from scipy.special import chdtrc

    if (df := len(groups) - 2) < 1:
        raise UnusableError("The test of fit needs three groups of years.")
    yates = 0.5 if df == 1 else 0
    q = sum((abs(group.failures - rate * group.exposure) - yates) ** 2 / (rate * group.exposure) for group in groups)
    return Fit(groups[0].from_year, q, df, float(chdtrc(df, q)))


def fits(years: Sequence[Year], min_expected: float = 3) -> list[Fit]:
    """Run `fit` for the rate that is estimated from the first year of each group.

    Parameters
    ----------
    years, min_expected
        The same as for `grouped`.

    Returns
    -------
    list of Fit
        One test for each start year that leaves at least three groups.
    """
    groups = grouped(years, min_expected)
    return [fit(groups[place:], added(since(years, group.from_year)).rate) for place, group in enumerate(groups[:-2])]


def find_break(years: Sequence[Year]) -> Break | None:
    """Find a significant change in the rate, between earlier and later years.

    Suppose that k of n failures come before a split, and the years before it have the share s of the exposure. Then
    z = |k - n s| / sqrt(n s (1 - s)). Every split that expects FEWEST_FAILURES on each side is tried. p is the exact
    probability that any of these splits has so large a z, given n and one constant rate. So p is corrected for the
    search. This test is our own.

    Parameters
    ----------
    years
        The table.

    Returns
    -------
    Break or None
        The split with the largest z, or None if p is not below SIGNIFICANCE.
    """
    from scipy.special import gammaln, xlogy

    whole = added(years)
    n = whole.failures
    means = [whole.rate * year.exposure for year in years]
    counts = np.arange(n + 1)
    tried = {place: mean for place, mean in enumerate(accumulate(means)) if min(mean, n - mean) >= FEWEST_FAILURES}
    if not tried:
        return None

    def z(place: int) -> np.ndarray:
        return np.abs(counts - tried[place]) / math.sqrt(tried[place] * (1 - tried[place] / n))

    def poisson(mean: float) -> np.ndarray:
        return np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))

    seen = {place: z(place)[added(years[: place + 1]).failures] for place in tried}
    best = max(seen, key=seen.__getitem__)
    # The probability of each running total of failures, in the histories that have not yet reached so large a z.
    within = poisson(0)
    size = 2 * (n + 1)
    for place, mean in enumerate(means):
        within = np.fft.irfft(np.fft.rfft(within, size) * np.fft.rfft(poisson(mean), size))[: n + 1]
        if place in tried:
            within[z(place) >= seen[best] - 1e-9] = 0
    p = max(0.0, float(1 - within[n] / poisson(n)[n]))
    return Break(added(years[: best + 1]), added(years[best + 1 :]), p) if p < SIGNIFICANCE else None


def find_surge(years: Sequence[Year]) -> Break | None:
    """Find a significant rise in the last one to SURGE_YEARS years, which is too recent for `find_break`.

    p is the one-sided binomial probability of so many failures in those years' share of the exposure. It is multiplied
    by SURGE_YEARS to correct for the search. This test is our own.

    Parameters
    ----------
    years
        The table.

    Returns
    -------
    Break or None
        The split with the smallest p, or None if no p is below SIGNIFICANCE.
    """
    from scipy.special import bdtrc

    whole = added(years)
    surges = []
    for start in range(max(1, len(years) - SURGE_YEARS), len(years)):
        before = added(years[:start])
        after = added(years[start:])
        if before.exposure and after.exposure and after.failures:
            chance = float(bdtrc(after.failures - 1, whole.failures, after.exposure / whole.exposure))
            surges.append(Break(before, after, chance * SURGE_YEARS))
    return min((surge for surge in surges if surge.p < SIGNIFICANCE), key=lambda surge: surge.p, default=None)


def suggest(years: Sequence[Year], min_expected: float = 3) -> Suggestion:
    """Suggest which years to use for the rate.

    The paper asks for an estimate that has enough data, and that is too high rather than too low. This is our rule for
    it. Ignore the years before a break, if at least FEWEST_FAILURES come after it. Group the remaining years. Consider
    the estimate from the first group, and from each later group that keeps ENOUGH_FAILURES and ENOUGH_EXPOSURE. Choose
    the highest of these.

    Parameters
    ----------
    years, min_expected
        The same as for `grouped`.

    Returns
    -------
    Suggestion
        The chosen estimate, all estimates that were considered, and any break.

    Raises
    ------
    UnusableError
        If the table fails `check`, or has too few years or failures.
    """
    check(years)
    if (served := sum(year.exposure > 0 for year in years)) < FEWEST_YEARS:
        raise UnusableError(
            f"There is too little data: a rate needs service in {FEWEST_YEARS} years, and this history has {served}."
        )
    whole = added(years)
    if whole.failures < FEWEST_FAILURES:
        noun = "failures" if whole.failures > 1 else "failure"
        opening = "There are no failures"
        if whole.failures:
            opening = f"There is too little data: only {whole.failures} {noun}"
        raise UnusableError(
            f"{opening} of the kind that uses up a spare in {whole.exposure:,.0f} transformer-years, and a rate needs "
            f"{FEWEST_FAILURES} such failures. That does not show that no spare is needed. Add more years, or more "
            "units of a like design."
        )
    change = find_break(years)
    if change and change.after.failures >= FEWEST_FAILURES:
        years = since(years, change.after.from_year)
    first, *later = (added(since(years, group.from_year)) for group in grouped(years, min_expected))
    enough = (e for e in later if e.failures >= ENOUGH_FAILURES and e.exposure >= ENOUGH_EXPOSURE * first.exposure)
    candidates = (first, *enough)
    return Suggestion(max(candidates, key=lambda candidate: round(candidate.rate, 12)), candidates, change)


def same_rate(one: Span, other: Span) -> float:
    """Test whether two spans have the same rate.

    Given the total of their failures, the number in one span is binomial, with its share of the exposure as the
    probability.

    Parameters
    ----------
    one, other
        The two spans.

    Returns
    -------
    float
        The exact two-sided p-value.
    """
    from scipy.special import bdtr

    n = one.failures + other.failures
    share = one.exposure / (one.exposure + other.exposure)
    return min(1.0, 2 * float(min(bdtr(one.failures, n, share), bdtr(other.failures, n, 1 - share))))
