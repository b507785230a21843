"""Compare groups of units age for age: observed against expected failures, and a screen for groups that fail too often.

The functions take one row for each group. A row has `(failures, service years)` for each age band, and all rows have
the same bands. Keep the bands narrow, with no open top: within a band, the rate is taken to be the same at all ages.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifestats.comparing import SMALLEST_P, Count, Ratio, excess_p_value
from lifestats.estimates import from_log, poisson_limits

MAX_STEPS = 100


@dataclass(frozen=True)
class Standardised:
    """A group's failures against those expected at its ages.

    The ratio and its limits are None if none are expected, or if the group would be compared only with itself.
    """

    failures: int
    expected: float
    # How far the group sets its own yardstick: its share of each band's service, weighted by its expected failures.
    own_share: float = 0
    ratio: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class Screened:
    """One group's result in a screen. `q` is its p-value, adjusted for the number of groups."""

    p_value: float
    q: float
    flagged: bool


def observed_against_expected(groups: Sequence[Sequence[Count]], confidence: float = 0.95) -> list[Standardised]:
    """Divide each group's failures by the number that it would have at the rates of all the groups together.

    Parameters
    ----------
    groups
        For each group, `(failures, service years)` in each age band.
    confidence
        The level of the exact two-sided Poisson limits, between 0 and 1.

    Returns
    -------
    list of Standardised
        One for each group, in order.

    References
    ----------
    This is indirect standardisation: Breslow and Day, Statistical Methods in Cancer Research, volume II, chapter 2.
    """
    totals = _totals(groups)
    results = []
    for bands in groups:
        failures = sum(count for count, _ in bands)
        shares = [(count, own / years) for (_, own), (count, years) in zip(bands, totals, strict=True) if years]
        expected = sum(count * share for count, share in shares)
        own_share = sum(count * share**2 for count, share in shares) / expected if expected else 0
        compared = expected and own_share < 1
        ratios = (failures / expected, *poisson_limits(failures, expected, confidence)) if compared else ()
        results.append(Standardised(failures, expected, own_share, *ratios))
    return results


def screen(groups: Sequence[Sequence[Count]], false_discovery_rate: float = 0.05) -> list[Screened]:
    """Find the groups that fail more often than the rest at the same ages, allowing for the number of groups tested.

    Parameters
    ----------
    groups
        For each group, `(failures, service years)` in each age band.
    false_discovery_rate
        The share of flags that may be false, on average.

    Returns
    -------
    list of Screened
        One for each group, in order.

    References
    ----------
    Benjamini and Hochberg (1995), Controlling the False Discovery Rate.
    """
    if not 0 < false_discovery_rate < 1:
        raise ValueError("The false discovery rate must lie between 0 and 1.")
    totals = _totals(groups)
    p_values = [
        excess_p_value(
            [(own, (whole[0] - own[0], max(0.0, whole[1] - own[1]))) for own, whole in zip(bands, totals, strict=True)]
        )
        for bands in groups
    ]
    q_values = {}
    least = 1.0
    for rank, p_value in reversed(list(enumerate(sorted(p_values), start=1))):
        least = q_values[p_value] = min(least, p_value * len(groups) / rank)
    return [Screened(p_value, q_values[p_value], q_values[p_value] <= false_discovery_rate) for p_value in p_values]


def ratio_on_one_curve(
    first: Sequence[Count], second: Sequence[Count], ages: Sequence[float], confidence: float = 0.95
) -> Ratio | None:
    """Estimate the first group's rate over the second's, if both are proportional to one power of age.

    Unlike `comparing.rate_ratio`, this also uses the bands in which only one group has served. In return it assumes
    the shape of the curve, which is that of a Weibull hazard.

    Parameters
    ----------
    first, second
        Each group's `(failures, service years)` in each age band.
    ages
        The middle age of each band.
    confidence
        The level of the two-sided Wald limits, between 0 and 1.

    Returns
    -------
    Ratio or None
        None if there is no finite estimate.
    """
    failures, years = np.array([*first, *second], float).T
    terms = np.column_stack([np.ones(len(years)), np.repeat([1, 0], len(ages)), np.tile(np.log(ages), 2)])
    failures, terms, years = (column[years > 0] for column in (failures, terms, years))
    if not failures.any():
        return None
    best = np.array([math.log(failures.sum() / years.sum()), 0, 0])
    for _ in range(MAX_STEPS):
        means = years * np.exp(terms @ best)
        information = terms.T * means @ terms
        if np.linalg.cond(information) > 1e12:
            break
        step = np.linalg.solve(information, terms.T @ (failures - means))
        best += step / max(1, abs(terms @ step).max() / 2)
        if abs(step).max() < 1e-9:
            log = float(best[1])
            variance = float(np.linalg.inv(information)[1, 1])
            estimate = from_log(log, variance, confidence)
            p_value = math.erfc(abs(log) / math.sqrt(2 * variance))
            limits = estimate.lower or 0.0, estimate.upper or math.inf
            return Ratio(estimate.value, *limits, max(SMALLEST_P, p_value), int(failures.sum()))
    return None


def _totals(groups: Sequence[Sequence[Count]]) -> list[Count]:
    """Add up each age band over the groups."""
    if len({len(bands) for bands in groups}) > 1:
        raise ValueError("Every group must have the same age bands.")
    if not all(failures >= 0 and 0 <= years < math.inf for bands in groups for failures, years in bands):
        raise ValueError("Failures and service years must be numbers, zero or more.")
    return [(sum(count for count, _ in band), sum(years for _, years in band)) for band in zip(*groups, strict=True)]
