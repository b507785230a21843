"""`-rP` prints the shares that docs/comparing.md quotes."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifestats.age_for_age import observed_against_expected, ratio_on_one_curve, screen
from lifestats.comparing import adjusted_trend, rate_ratio
from reports.comparing.verdict import verdict

RUNS = 400


def counts(failures, years):
    return [list(zip(*pair, strict=True)) for pair in zip(failures.tolist(), years.tolist(), strict=True)]


def test_the_screen_agrees_with_listing_every_outcome_and_with_scipy():
    groups = [[(3, 10), (2, 5)], [(1, 60), (0, 0)], [(0, 30), (2, 45)]]
    expected = [
        sum(
            stats.binom.pmf(young, 4, first[1] / 100) * stats.binom.pmf(old, 4, second[1] / 50)
            for young, old in itertools.product(range(5), repeat=2)
            if young + old >= first[0] + second[0]
        )
        for first, second in groups
    ]
    found = screen(groups)
    assert [each.p_value for each in found] == approx(expected)
    assert [each.q for each in found] == approx(stats.false_discovery_control(np.minimum(expected, 1)))
    assert [each.flagged for each in found] == [True, False, False]


def test_nothing_to_compare():
    assert screen([]) == observed_against_expected([]) == []
    assert observed_against_expected([[(0, 5)], [(0, 9)]])[0].ratio is None
    assert screen([[(9, 5)]])[0].q == 1
    assert adjusted_trend([[(0, 5), (2, 5)]]) is adjusted_trend([]) is None
    for groups in ([[(1, 5)], []], [[(-1, 5)]]):
        with pytest.raises(ValueError):
            screen(groups)


@pytest.mark.slow
def test_the_screen_seldom_flags_a_fleet_with_no_bad_family():
    random = np.random.default_rng(1)
    years, rates = random.gamma(0.5, 120, (25, 12)), np.geomspace(0.001, 0.015, 12)
    flagged = [any(each.flagged for each in screen(counts(random.poisson(years * rates), years))) for _ in range(RUNS)]
    print(f"fleets flagged: {np.mean(flagged):.3f}")
    assert np.mean(flagged) <= 0.05


@pytest.mark.slow
def test_five_year_bands_do_not_blame_the_older_of_two_equal_makers():
    ages = np.arange(30, 80) + 0.5
    years = np.array([stats.norm.pdf(ages, 64, 7), stats.norm.pdf(ages, 48, 7)]) * 3000
    random, alarms = np.random.default_rng(2), {"five-year": [], "open top": []}
    for _ in range(RUNS // 2):
        failures = random.poisson(years * 5 / 75 * (ages / 75) ** 4)
        for name, starts in (("five-year", range(0, 50, 5)), ("open top", [0, 10, 20])):
            first, second = counts(*(np.add.reduceat(each, starts, axis=1) for each in (failures, years)))
            alarms[name].append(rate_ratio(list(zip(first, second, strict=True))).differs)
    print({name: np.mean(each) for name, each in alarms.items()})
    assert np.mean(alarms["five-year"]) <= 0.06 < 0.4 < np.mean(alarms["open top"])


def test_one_curve_recovers_an_exact_ratio_without_any_shared_age():
    found = ratio_on_one_curve([(0, 0), (0, 0), (27, 10), (48, 10)], [(1, 10), (4, 10), (0, 0), (0, 0)], [1, 2, 3, 4])
    assert found.estimate == approx(3)
    assert ratio_on_one_curve([(0, 5), (0, 5)], [(1, 5), (2, 5)], [1, 2]) is None


@pytest.mark.slow
@pytest.mark.parametrize(("ratio", "least", "most"), [(1, 0, 0.04), (2, 0.8, 1)])
def test_the_second_opinion_costs_little_power(ratio, least, most):
    ages = np.arange(30, 85) + 0.5
    years = np.array([stats.norm.pdf(ages, 66, 6) * (ages > 53), stats.norm.pdf(ages, 47, 6) * (ages < 62)]) * 12_000
    random, starts, alone, both = np.random.default_rng(4), range(0, 55, 5), [], []
    for _ in range(RUNS // 2):
        failures = random.poisson(years * 4 / 75 * (ages / 75) ** 3 * [[ratio], [1]])
        first, second = counts(*(np.add.reduceat(each, starts, axis=1) for each in (failures, years)))
        banded = rate_ratio(list(zip(first, second, strict=True)))
        alone.append(banded.low > 1)
        both.append(verdict(banded, banded, 0.95, ratio_on_one_curve(first, second, ages[2::5]))[0] == "higher")
    print(f"called higher: {np.mean(alone):.3f} by bands alone, {np.mean(both):.3f} with the curve")
    assert least <= np.mean(both) <= most


@pytest.mark.slow
@pytest.mark.parametrize(("ratio", "level"), [(1, 0.0006), (1, 0.003), (1.05, 0.002)])
def test_the_adjusted_trend_sees_through_an_ageing_fleet(ratio, level):
    year, band = np.arange(20), np.arange(8)[:, None]
    years = 400 * stats.norm.pdf(band, 2 + year / 5, 1.5)
    means, random = years * level * 1.3**band * ratio**year, np.random.default_rng(3)
    found = [adjusted_trend(counts(random.poisson(means), years)) for _ in range(RUNS)]
    covered = np.mean([each.low <= ratio <= each.high for each in found if each])
    print(f"{means.sum():.0f} failures: {covered:.3f}")
    assert covered >= 0.93
