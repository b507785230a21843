import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lifestats.ageing import HOUR, Gap, ageing_rate, end_to_end, equivalent_life, loss_of_life
from lifestats.stochastic_life import Distribution, Impact, ParameterError, simulate, spread


@pytest.mark.parametrize(
    ("paper", "rates", "loss"), [("kraft", (1, 4, 16), 36), ("upgraded", (0.282, 1, 3.286), 9.167)]
)
def test_the_reference_values(paper, rates, loss):
    assert ageing_rate([98, 110, 122], paper) == pytest.approx(rates, abs=5e-4)
    total = loss_of_life([(end_to_end([8, 16], [110, 86]), paper)]).total()
    assert (total.hours, total.loss_of_life_hours) == pytest.approx((24, loss), abs=5e-4)


def test_a_ramp_approaches_its_exact_integral():
    theta = 86 + 24 * (np.arange(1000) + 0.5) / 1000
    found = loss_of_life([(end_to_end([0.024] * 1000, theta), "kraft")]).total()
    assert found.loss_of_life_hours == pytest.approx(6 / math.log(2) * (4 - 0.25), rel=1e-6)


def test_time_between_series_and_unknown_time_are_gaps():
    first, second = end_to_end([2, 1], [98, math.nan]), end_to_end([1], [104], 5 * HOUR)
    found = loss_of_life([(first, "kraft"), (second, "kraft")])
    assert (found.gaps, found.total().loss_of_life_hours, found.hottest) == ((Gap(2 * HOUR, 5 * HOUR),), 4, 104)


STEPS = st.lists(st.tuples(st.integers(1, 4), st.sampled_from([None, 86, 98, 110])), min_size=1, max_size=6)


@given(st.lists(st.tuples(st.integers(0, 20), STEPS), min_size=1, max_size=4))
def test_overlaps_agree_with_counting_hour_by_hour(series):
    by_hour = {}
    for start, steps in series:
        hourly = [theta for hours, theta in steps for _ in range(hours)]
        by_hour |= {hour: theta for hour, theta in enumerate(hourly, start) if theta}
    profiles = [(end_to_end(*np.array(steps, float).T, start * HOUR), "kraft") for start, steps in series]
    total = loss_of_life(profiles).total()
    assert total.hours == len(by_hour)
    assert total.loss_of_life_hours == sum({86: 0.25, 98: 1, 110: 4}[theta] for theta in by_hour.values())


def test_equivalent_life_adds_stresses_and_takes_off_remedies():
    life = equivalent_life(30, [4, 2.5, -3])
    assert (life.consumed, life.regained, life.years) == (6.5, -3, 33.5)
    with pytest.raises(ValueError, match="negative"):
        equivalent_life(2, [-3])


@pytest.mark.parametrize(
    "exact",
    [stats.norm(50, 10), stats.lognorm(0.4, scale=40), stats.weibull_min(3.5, scale=60), stats.weibull_min(0.8)],
)
def test_a_mean_and_deviation_give_scipys_distribution(exact):
    family = {"norm": "normal", "lognorm": "lognormal", "weibull_min": "weibull"}[exact.dist.name]
    lives = simulate(Distribution(family, exact.mean(), exact.std()), [], [], seed=1).lives
    assert stats.kstest(lives, exact.cdf).statistic < 0.006


def test_bounded_distributions():
    for ours, exact in [
        (Distribution("uniform", least=30, most=50), stats.uniform(30, 20)),
        (Distribution("triangular", 35, least=30, most=50), stats.triang(0.25, 30, 20)),
    ]:
        assert stats.kstest(simulate(ours, [], [], seed=1).lives, exact.cdf).statistic < 0.006


def test_normal_terms_add_to_a_normal_and_the_life_left_is_conditional():
    faults, care = [Impact(Distribution("normal", 12, 3))], [Impact(Distribution("normal", 8, 2))]
    life = simulate(Distribution("normal", 50, 6), faults, care, seed=1)
    found = spread(life.lives)
    assert (found.p5, found.median, found.p95) == pytest.approx(stats.norm(46, 7).ppf([0.05, 0.5, 0.95]), abs=0.15)
    assert life.remaining(46).mean() == pytest.approx(7 * math.sqrt(2 / math.pi), abs=0.06)
    assert life.remaining(80) is None


def test_how_often_follows_the_compound_poisson_and_the_binomial():
    recurring, rare = Impact(Distribution("uniform", least=0, most=2), times=3), Impact(Distribution("fixed", 10), 0.2)
    lives = simulate(Distribution("fixed", 80), [recurring, rare], [], seed=1).lives
    assert (lives.mean(), lives.var()) == pytest.approx((80 - 3 - 2, 3 * 4 / 3 + 100 * 0.2 * 0.8), abs=0.25)


def test_a_seed_repeats_and_a_life_is_never_negative():
    design, faults = Distribution("weibull", 10, 5), [Impact(Distribution("fixed", 8))]
    first, again, other = (simulate(design, faults, [], seed).lives for seed in (1, 1, 2))
    assert ((first == again).all(), (first == other).all(), first.min()) == (True, False, 0)


@pytest.mark.parametrize(
    "values",
    [("fixed", 0), ("normal", 5, 4), ("weibull", 1, 9), ("uniform", 0, 0, 5, 5), ("triangular", 9, 0, 1, 5)],
)
def test_impossible_distributions_are_refused(values):
    with pytest.raises(ParameterError):
        Distribution(*values)
