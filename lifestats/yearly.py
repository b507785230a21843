"""A failure rate from a table of years, after Kogan, Roeger and Tipton, "Substation distribution transformers failures
and spares" (IEEE 96 WM 251-9 PWRS). Numbers in brackets are that paper's formulas.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

FEWEST_YEARS = FEWEST_FAILURES = 3
SIGNIFICANCE = 0.05
# What a later start must keep, to be suggested.
ENOUGH_FAILURES, ENOUGH_EXPOSURE = 5, 0.25
SURGE_YEARS = 3


class UnusableError(ValueError):
    """The figures give no answer. The message says why, in words for a user."""


@dataclass(frozen=True)
class Year:
    year: int
    # Those that use up a spare.
    failures: int
    # In transformer-years.
    exposure: float
    all_failures: int | None = None


@dataclass(frozen=True)
class Span:
    """Consecutive years, added up."""

    from_year: int
    to_year: int
    failures: int
    exposure: float

    @property
    def rate(self) -> float:
        return self.failures / self.exposure


@dataclass(frozen=True)
class Fit:
    from_year: int
    q: float
    df: int
    p: float


@dataclass(frozen=True)
class Break:
    before: Span
    after: Span
    p: float


@dataclass(frozen=True)
class Suggestion:
    estimate: Span
    # The estimates that it is the highest of. The first holds all the years that were considered.
    candidates: tuple[Span, ...]
    change: Break | None


def exposure_in(year: int, known: Mapping[int, float], growth: float) -> float:
    """T(y) = T(k) (1 + growth)^(y - k), from the nearest known year k, or the later of two (1)."""
    nearest = min(known, key=lambda other: (abs(other - year), -other))
    return known[nearest] * (1 + growth) ** (year - nearest)


def check(years: Sequence[Year]) -> None:
    """Raises UnusableError unless these are consecutive years of possible figures."""
    for earlier, later in pairwise(years):
        if later.year <= earlier.year:
            raise UnusableError(f"{later.year} is repeated or out of order. Give each year once.")
        if later.year > earlier.year + 1:
            raise UnusableError(
                f"There is a gap in the years between {earlier.year} and {later.year}. Give every year, with 0 "
                "where nothing failed, or start after the gap."
            )
    for each in years:
        if not (math.isfinite(each.exposure) and each.exposure >= 0):
            raise UnusableError(f"The exposure of {each.year} is {each.exposure:g}. It cannot be negative or endless.")
        if each.failures < 0:
            raise UnusableError(f"The number of failures in {each.year} cannot be negative.")
        if each.all_failures is not None and each.all_failures < each.failures:
            raise UnusableError(f"In {each.year}, all failures are fewer than those that used a spare, a part of them.")


def since(years: Sequence[Year], first: int) -> list[Year]:
    return [each for each in years if each.year >= first]


def added(years: Sequence[Year]) -> Span:
    failures, exposure = sum(each.failures for each in years), math.fsum(each.exposure for each in years)
    return Span(years[0].year, years[-1].year, failures, exposure)


def estimates(years: Sequence[Year]) -> list[Span]:
    """For each start year, the failures since then over the exposure since then (4)."""
    return [span for start in range(len(years)) if (span := added(years[start:])).exposure]


def grouped(years: Sequence[Year], min_expected: float = 3) -> list[Span]:
    """Appendix B: the shortest runs of years that each expect `min_expected` failures.

    A run must do so under the estimate from its own first year and under that of every earlier run. Years left over
    join the last run.
    """
    starts, start, lowest = [], 0, math.inf
    for end in range(1, len(years) + 1):
        if exposure := added(years[start:end]).exposure:
            lowest = min(lowest, added(years[start:]).rate)
            # Rounding must not turn exactly enough into too little.
            if lowest * exposure >= min_expected * (1 - 1e-12):
                starts.append(start)
                start = end
    return [added(years[low:high]) for low, high in pairwise([0, *starts[1:], len(years)])]


def fit(groups: Sequence[Span], rate: float) -> Fit:
    """Q = sum (O - E)^2 / E on n - 2 degrees of freedom (5). With one, |O - E| is first lessened by 0.5 (7)."""
    from scipy.special import chdtrc

    if (df := len(groups) - 2) < 1:
        raise UnusableError("The test of fit needs three groups of years.")
    yates = 0.5 if df == 1 else 0
    q = sum((abs(each.failures - rate * each.exposure) - yates) ** 2 / (rate * each.exposure) for each in groups)
    return Fit(groups[0].from_year, q, df, float(chdtrc(df, q)))


def fits(years: Sequence[Year], min_expected: float = 3) -> list[Fit]:
    """The fit of the estimate from each group's first year, while three groups remain."""
    groups = grouped(years, min_expected)
    return [fit(groups[place:], added(since(years, each.from_year)).rate) for place, each in enumerate(groups[:-2])]


def find_break(years: Sequence[Year]) -> Break | None:
    """The split into earlier and later years whose rates differ most, if chance does not explain it.

    Of n failures, k fall before a split that has the share s of the exposure: z = |k - n s| / sqrt(n s (1 - s)).
    Splits that expect FEWEST_FAILURES on each side are tried. p is the exact chance, given n and one constant rate,
    that any of them has so large a z, so it allows for the search.
    """
    import numpy as np
    from scipy.special import gammaln, xlogy

    whole = added(years)
    n, means = whole.failures, [whole.rate * each.exposure for each in years]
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
    # The chance of each running total, over the histories that have not yet reached so large a z.
    within, size = poisson(0), 2 * (n + 1)
    for place, mean in enumerate(means):
        within = np.fft.irfft(np.fft.rfft(within, size) * np.fft.rfft(poisson(mean), size))[: n + 1]
        if place in tried:
            within[z(place) >= seen[best] - 1e-9] = 0
    p = max(0.0, float(1 - within[n] / poisson(n)[n]))
    return Break(added(years[: best + 1]), added(years[best + 1 :]), p) if p < SIGNIFICANCE else None


def find_surge(years: Sequence[Year]) -> Break | None:
    """The last one to SURGE_YEARS years, if they hold too many of the failures. `find_break` cannot split so late.

    p is the one-sided binomial chance of so many in their share of the exposure, times SURGE_YEARS for the search.
    """
    from scipy.special import bdtrc

    whole, found = added(years), []
    for start in range(max(1, len(years) - SURGE_YEARS), len(years)):
        before, after = added(years[:start]), added(years[start:])
        if before.exposure and after.exposure and after.failures:
            chance = float(bdtrc(after.failures - 1, whole.failures, after.exposure / whole.exposure))
            found.append(Break(before, after, chance * SURGE_YEARS))
    return min((each for each in found if each.p < SIGNIFICANCE), key=lambda each: each.p, default=None)


def suggest(years: Sequence[Year], min_expected: float = 3) -> Suggestion:
    """Our rule for the paper's two wishes: an estimate that rests on enough data, and errs on the high side.

    Drop the years before a break, if FEWEST_FAILURES follow it. Group the rest. Take the highest of the estimates from
    the first group, and from each later one that keeps ENOUGH_FAILURES and ENOUGH_EXPOSURE.
    """
    check(years)
    if (served := sum(each.exposure > 0 for each in years)) < FEWEST_YEARS:
        raise UnusableError(
            f"There is too little data: a rate needs service in {FEWEST_YEARS} years, and this history has {served}."
        )
    whole = added(years)
    if whole.failures < FEWEST_FAILURES:
        few = f"only {whole.failures} failure{'s' * (whole.failures > 1)}"
        found = f"There is too little data: {few}" if whole.failures else "There are no failures"
        raise UnusableError(
            f"{found} of the kind that uses up a spare in {whole.exposure:,.0f} transformer-years, and a rate needs "
            f"{FEWEST_FAILURES} such failures. That does not show that no spare is needed. Add more years, or more "
            "units of a like design."
        )
    change = find_break(years)
    if change and change.after.failures >= FEWEST_FAILURES:
        years = since(years, change.after.from_year)
    first, *later = (added(since(years, each.from_year)) for each in grouped(years, min_expected))
    enough = (e for e in later if e.failures >= ENOUGH_FAILURES and e.exposure >= ENOUGH_EXPOSURE * first.exposure)
    candidates = (first, *enough)
    return Suggestion(max(candidates, key=lambda each: round(each.rate, 12)), candidates, change)


def same_rate(one: Span, other: Span) -> float:
    """The two-sided p for equal rates. Given their sum, the failures of one are binomial in its share of exposure."""
    from scipy.special import bdtr

    n, share = one.failures + other.failures, one.exposure / (one.exposure + other.exposure)
    return min(1.0, 2 * float(min(bdtr(one.failures, n, share), bdtr(other.failures, n, 1 - share))))
