import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from lifestats.condition import Units
from lifestats.estimates import NoEstimate
from lifestats.fleet_cells import NOT_STATED, Failures, Service, cells, family_codes
from lifestats.fleet_forecast import predict, yearly_totals
from lifestats.fleet_model import fit_fleet
from lifestats.fleet_multipliers import condition_multipliers, fit_strength, stress_multipliers, thermal_multipliers
from planning.condition.epri_defaults import hazard_model
from tests.lifestats.fleet_worlds import NOW, simulate

USUAL = (108, 72, 18, 8)
NO_FAILURES = Failures(*np.zeros((3, 0)))


@pytest.fixture(scope="module")
def world():
    return simulate(np.random.default_rng(0))


def test_service_is_split_at_new_years_and_anniversaries():
    born = np.array([1990.25])
    found = cells(Service(np.array([2]), born, born + 0.25, born + 2), Failures(np.array([2]), born, born + 2))
    assert list(zip(found.year, found.age, found.exposure.round(2), found.failures, strict=True)) == [
        (1990, 0, 0.5, 0),
        (1991, 0, 0.25, 0),
        (1991, 1, 0.75, 0),
        (1992, 1, 0.25, 0),
        (1992, 2, 0, 1),
    ]
    assert set(found.family) == {2199}


def test_the_mode_is_that_of_a_general_optimiser(world):
    table = world.model.cells
    age, back = table.age + 0.5, NOW - table.year
    log_age, bands = np.log(age / 25), np.digitize(age, [1, 5, 10, 20, 30, 40, 50])
    groups = [each[:, None] == np.unique(each) for each in (table.family // 1000, table.family)]
    steps = table.year[:, None] > np.arange(table.year.min(), NOW)
    design = np.column_stack([age * 0 + 1, log_age, np.eye(8)[bands], age < 1, age < 5, -back, steps, *groups])
    sds = np.r_[10, 1.5, [0.3] * 8, 3, 1.5, 0.05, [0.1] * steps.shape[1], [0.5] * sum(g.shape[1] for g in groups)]
    observed = table.failures @ design
    observed[1] = np.log(table.failure_ages.clip(0.5) / 25).sum()

    def loss(scaled):
        expected = table.exposure * np.exp(log_age + design @ (scaled * sds))
        return expected.sum() - observed @ (scaled * sds) + scaled @ scaled / 2, (
            expected @ design - observed
        ) * sds + scaled

    best = optimize.minimize(loss, np.r_[-0.5, np.zeros(sds.size - 1)], jac=True).x * sds
    assert world.model.expected == approx(table.exposure * np.exp(log_age + design @ best), rel=1e-3)


def test_with_no_records_the_level_is_the_published_rate():
    model = fit_fleet(cells(Service(*np.zeros((4, 0))), NO_FAILURES), 2020)
    assert (model.own_share, model.by_age([24])[0]) == (0, approx(0.005 * 24.5 / 25))


def test_with_no_failure_the_limits_are_near_the_negative_binomial_s():
    """400 years at age 25 with no failure: the level is Gamma(1) / 600, and two thirds of it are the fleet's own."""
    born = np.full(400, 1994.5)
    model = fit_fleet(cells(Service(np.full(400, NOT_STATED), born, born + 24.5, born + 25.5), NO_FAILURES), 2020)
    assert model.own_share == approx(2 / 3, abs=0.04)
    first = yearly_totals([predict(model, [25] * 1200, [NOT_STATED] * 1200)])[0]
    assert (first.lower, first.upper) == (0, approx(stats.nbinom.ppf(0.975, 1, 1 / 3), abs=1))


def test_not_stated_never_predicts():
    maker, born = np.repeat([NOT_STATED, 0], 100), np.full(200, 1990.0)
    failures = Failures(maker[:30], born[:30], np.linspace(2001, 2019, 30))
    model = fit_fleet(cells(Service(maker, born, born + 10, born + 30), failures), 2020)
    assert model.by_family(family_codes([NOT_STATED, 7], [1990, 1990])).tolist() == [1, 1]


@pytest.mark.parametrize("failures", [1, 5, 200])
def test_failures_on_the_first_day_alone_still_fit(failures):
    born = np.full(failures, 2019.5)
    model = fit_fleet(cells(Service(*np.zeros((4, 0))), Failures(np.zeros(failures), born, born)), 2020)
    last = yearly_totals([predict(model, [0, 1, 60], [0, 201, NOT_STATED])])[-1]
    assert 0 <= last.cumulative_lower <= last.cumulative_upper <= 3


def test_the_quick_limits_are_those_of_simulating_every_unit(world):
    found, whole = predict(world.model, world.ages, world.families, 5), np.round(world.ages).astype(int)
    draws = world.model.draws(whole.max() + 5, world.families, 5)
    total = sum(found.hazards[:, [t]] * draws.age[whole + t] * draws.family * draws.year[t] for t in range(5))
    counts = (np.random.default_rng(0).exponential(size=(4, *total.shape)) < total).sum(axis=1)
    last = yearly_totals([found])[-1]
    assert [last.cumulative_lower, last.cumulative_upper] == approx(np.quantile(counts, [0.025, 0.975]), abs=2)


def test_the_multipliers_at_forty_by_hand():
    """Tables 2-2 and 2-3 give the states' hazards, and Table 2-7's columns their weights for each reading."""
    states = np.array([0.008 * (1 + 4 / 13), 0.01 * (1 + 25 / 8.5), 0.01 * (1 + 29.5 / 6), 0.01 * (1 + 35.5 / 4)])
    by_reading = np.array([[60, 15, 15, 10], [20, 50, 20, 10], [10, 20, 50, 20], [10, 15, 15, 60]]) @ states
    expected = by_reading / np.average(by_reading, weights=USUAL)
    units, readings = Units.of_kind(4, [40] * 4), np.arange(4)
    assert condition_multipliers(hazard_model(), units, readings, np.zeros(4), USUAL) == approx(expected)
    assert condition_multipliers(hazard_model(), units, readings, np.full(4, 5), USUAL) == approx(expected**0.5)
    assert stress_multipliers(hazard_model(), Units.of_kind(np.array([4, 5]), 0)) == approx([1, 1.5])


@given(st.integers(0, 600), st.integers(0, 11), st.floats(0, 40), st.integers(0, 2**16))
def test_a_worse_test_never_lowers_a_chance_and_the_total_stays(world, place, kind, since, seed):
    size = seed % 600 + 1
    ages, families, place = world.ages[:size], world.families[:size], place % size
    readings, found = np.random.default_rng(seed).integers(-1, 4, size), []
    plain = predict(world.model, ages, families).chances.sum(axis=0)
    for readings[place] in range(4):
        multipliers = condition_multipliers(
            hazard_model(), Units.of_kind(kind, ages), readings, ages * 0 + since, USUAL
        )
        chances = predict(world.model, ages, families, multipliers=multipliers).chances
        assert chances.sum(axis=0) == approx(plain)
        found.append(chances[place])
    assert (np.diff(found, axis=0) >= -1e-10).all()


def test_equivalent_age_does_nothing_without_wear_out_and_never_brings_back_early_failures():
    assert thermal_multipliers(np.array([30.0]), np.array([10]), 0.8, 1).item() == 1
    assert thermal_multipliers(np.array([9.5]), np.array([-9]), 2, 1).item() == 0.5


def test_the_strength_of_tests():
    """Twice the multiplier with four times the rate is a strength of 2."""
    assert fit_strength(np.ones(2), np.array([20, 80]), np.array([1, 2])).value == approx(2, abs=0.01)
    for failures, multipliers in (([1, 3], [1, 2]), ([0, 9], [1, 2]), ([9, 9], [1, 1])):
        assert isinstance(fit_strength(np.ones(2), np.array(failures), np.array(multipliers)), NoEstimate)
