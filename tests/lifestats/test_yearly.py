"""Kogan, Roeger and Tipton's two examples. Table numbers are theirs."""

import csv
import math
from itertools import product

import numpy as np
import pytest
from scipy import stats

from lifestats import yearly
from lifestats.yearly import Span, UnusableError, Year
from tests.support import CASES


def case(name):
    with (CASES / "spares" / f"{name}.csv").open() as file:
        return [Year(int(row["year"]), int(row["failures"]), float(row["exposure"])) for row in csv.DictReader(file)]


def history(counts, exposure=100.0):
    return [Year(2000 + place, count, exposure) for place, count in enumerate(counts)]


LTC, NON_LTC = case("ltc"), case("non-ltc")


@pytest.mark.parametrize(
    ("years", "units", "coming"),
    [
        (LTC, 136, [137.50, 139.01, 140.54, 142.08, 143.65]),
        # Printed 245.61. The file's 234.8 for 1992 is printed 234.2.
        (NON_LTC, 240, [242.64, 245.31, 248.01, 250.74, 253.49]),
    ],
)
def test_exposures_follow_from_growth(years, units, coming):
    def grown(year, places):
        return round(yearly.exposure_in(year, {1994: units}, 0.011), places)

    # Not 0.05: the LTC group's 123.248 for 1985 is printed 123.3.
    assert [grown(each.year, 3) for each in years] == pytest.approx([each.exposure for each in years], abs=0.053)
    assert [grown(year, 2) for year in range(1995, 2000)] == coming


def test_an_exposure_comes_from_the_nearest_known_year():
    known = {2000: 100, 2004: 200}
    assert [yearly.exposure_in(year, known, 0) for year in (1999, 2001, 2002, 2003)] == [100, 100, 200, 200]


@pytest.mark.parametrize(
    ("years", "printed"),
    [
        (LTC, [72, 71, 65, 69, 68, 60, 50, 55, 61, 68, 67, 64, 77, 76, 51, 76, 150]),
        (NON_LTC, [126, 124, 119, 114, 105, 98, 94, 85, 69, 72, 57, 66, 52, 43, 43, 43, 85]),
    ],
)
def test_tables_2_and_7(years, printed):
    assert [round(each.rate * 10_000) for each in yearly.estimates(years)] == printed


def test_appendix_b():
    ltc, non_ltc = yearly.grouped(LTC, 3), yearly.grouped(NON_LTC, 4)
    assert [(each.to_year, each.failures) for each in ltc] == [(1979, 4), (1983, 4), (1987, 2), (1992, 5)]
    assert [each.to_year for each in non_ltc] == [1977, 1979, 1981, 1984, 1987, 1992]
    assert [each.failures for each in non_ltc] == [7, 9, 7, 10, 7, 6]


@pytest.mark.parametrize("seed", range(20))
def test_groups_cover_every_year_and_meet_the_inequalities(seed):
    rng = np.random.default_rng(seed)
    exposures = rng.choice([0, 40, 100, 300], 30)
    years = [Year(1990 + place, rng.poisson(0.012 * each), float(each)) for place, each in enumerate(exposures)]
    groups = yearly.grouped(years, 3)
    assert [year for each in groups for year in range(each.from_year, each.to_year + 1)] == list(range(1990, 2020))
    for place, start in enumerate(groups):
        rate = sum(each.failures for each in groups[place:]) / sum(each.exposure for each in groups[place:])
        assert all(rate * each.exposure >= 3 - 1e-9 for each in groups[place:]), start


def test_the_fits():
    def rounded(fit):
        return fit.from_year, round(fit.q, 2), fit.df, round(fit.p, 2)

    assert [rounded(each) for each in yearly.fits(LTC, 3)] == [(1976, 0.97, 2, 0.62), (1980, 0.25, 1, 0.62)]
    assert rounded(yearly.fits(NON_LTC, 4)[-1]) == (1982, 3.77, 1, 0.05)


@pytest.mark.parametrize(("rate", "q"), [(0.0072, 0.69), (0.0085, 0.53)])
def test_formula_7_on_table_10_as_printed(rate, q):
    groups = [Span(1984, 1985, 5, 432.63), Span(1986, 1988, 5, 666.95), Span(1989, 1992, 4, 697.67)]
    assert yearly.fit(groups, rate).q == pytest.approx(q, abs=0.005)


def test_the_rule_finds_the_papers_choices():
    first, second = yearly.suggest(LTC), yearly.suggest(NON_LTC)
    assert (first.estimate.from_year, first.change) == (1988, None)
    assert (second.estimate.from_year, second.change.after.from_year) == (1984, 1984)


def test_the_p_of_a_break_is_that_of_listing_every_history():
    exposures, counts = [100, 150, 120, 130], [10, 3, 1, 2]
    n, shares = sum(counts), np.array(exposures) / sum(exposures)

    def largest(counts):
        splits = zip(np.cumsum(counts)[:-1], np.cumsum(shares)[:-1], strict=True)
        return max(abs(k - n * s) / math.sqrt(n * s * (1 - s)) for k, s in splits if n * min(s, 1 - s) >= 3)

    every = [(*some, n - sum(some)) for some in product(range(n + 1), repeat=3) if sum(some) <= n]
    p = sum(stats.multinomial.pmf(each, n, shares) for each in every if largest(each) >= largest(counts) - 1e-9)
    found = yearly.find_break([Year(2000 + place, counts[place], exposures[place]) for place in range(4)])
    assert (found.after.from_year, found.p) == (2001, pytest.approx(p))


def test_a_steady_history_seldom_shows_a_break():
    rng = np.random.default_rng(1)
    alarms = sum(yearly.find_break(history(rng.poisson(1.2, 25))) is not None for _ in range(1000))
    assert 25 <= alarms <= 65


def test_a_fall_to_no_failures_does_not_suggest_a_rate_of_zero():
    suggestion = yearly.suggest(history([5, 6, 5, 4, 0, 0, 0, 0, 0, 0]))
    assert (suggestion.change.after.from_year, suggestion.estimate.from_year) == (2004, 2000)


def test_equal_rates_are_tested_exactly():
    p = yearly.same_rate(Span(1, 1, 12, 400.0), Span(1, 1, 3, 400.0))
    assert p == pytest.approx(stats.binomtest(12, 15).pvalue)
    assert yearly.same_rate(Span(1, 1, 0, 5.0), Span(1, 1, 0, 9.0)) == 1


@pytest.mark.parametrize(
    ("years", "why"),
    [
        ([], "too little data"),
        (history([4, 4]), "too little data"),
        (history([1, 0, 1, 0]), "only 2"),
        (history([0] * 9), "no failures"),
        (LTC[:4] + LTC[6:], "gap in the years between 1979 and 1982"),
        ([*LTC, LTC[-1]], "1992 is repeated"),
        (history([3, 3, 3], -1.0), "cannot be negative"),
        (history([3, 3, 3], math.nan), "cannot be negative"),
        ([Year(2000, 3, 9.0, 2)], "all failures are fewer"),
    ],
)
def test_what_gives_no_rate_is_explained(years, why):
    with pytest.raises(UnusableError, match=why):
        yearly.suggest(years)


def test_a_surge_in_the_last_year():
    """Six of eight failures in a twentieth of the exposure."""
    surge = yearly.find_surge(history([0, 0, 1, 0, 0, 0, 1, *[0] * 12, 6]))
    chance = 28 * 0.05**6 * 0.95**2 + 8 * 0.05**7 * 0.95 + 0.05**8
    assert (surge.after.failures, surge.after.from_year == surge.after.to_year) == (6, True)
    assert surge.p == pytest.approx(3 * chance)
    assert yearly.find_surge(history([1, 2, 1, 0, 2, 1, 1, 2])) is None
