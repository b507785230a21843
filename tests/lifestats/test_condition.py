"""EPRI's tables against figures worked out separately, and against simulated fleets."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from lifestats.calibration import Calibration, calibrate, experience
from lifestats.condition import Curve, Units
from lifestats.replacement import age_at_hazard, break_even_hazard
from planning.condition.epri_defaults import hazard_model

MODEL = hazard_model()
GOOD, AVERAGE, POOR = 0, 4, 8
YELLOW = np.array([2])


def written_out(age, shares):
    """Tables 2-2 and 2-3, multiplied by hand."""
    curves = [(0.008, 36, 13), (0.01, 15, 8.5), (0.01, 10.5, 6), (0.01, 4.5, 4)]
    return sum(p * h * (1 + max(0, age - onset) / d) for p, (h, onset, d) in zip(shares, curves, strict=True))


def test_the_base_case():
    assert [MODEL.base.hazard(age) for age in (0, 30, 40, 50)] == pytest.approx([0.01, 0.01, 0.02, 0.03])


def test_a_yellow_test_at_forty():
    states = MODEL.after_test(Units.of_kind(AVERAGE, 40), YELLOW)
    assert states[0] == pytest.approx(np.array([1, 2, 5, 4]) / 12)


def test_shares_are_normalised_interpolated_and_held():
    assert MODEL.by_age(Units.of_kind(AVERAGE, 20))[0] == pytest.approx(np.array([45, 20, 15, 25]) / 105)
    assert MODEL.by_age(Units.of_kind(GOOD, 30))[0] == pytest.approx([0.5, 0.175, 0.175, 0.15])
    assert MODEL.by_age(Units.of_kind(POOR, [0, 90])).tolist() == [[0.5, 0.2, 0.2, 0.1], [0, 0, 0.15, 0.85]]


@pytest.mark.parametrize("age", [0, 9, 33, 70])
def test_the_chance_is_that_of_the_integrated_hazard(age):
    unit = Units.of_kind(AVERAGE, age)
    states = MODEL.after_test(unit, YELLOW)
    each = [1 - math.exp(-quad(written_out, age, age + 10, (state,))[0]) for state in np.eye(4)]
    assert MODEL.chance(unit, states, 10)[0] == pytest.approx(states[0] @ each, rel=1e-6)


@pytest.mark.parametrize("kind", range(12))
def test_red_is_never_safer_than_green(kind):
    units = Units.of_kind(kind, np.arange(100))
    green, red = (MODEL.chance(units, MODEL.after_test(units, np.full(100, each)), 1) for each in (0, 3))
    assert (red >= green).all()


@pytest.mark.parametrize(("failure", "discount"), [(3e6, 0.05), (2e7, 0.08), (5e6, 0)])
def test_the_economic_age_is_the_cheapest_one(failure, discount):
    """Where a unit ages as its successors will, it is the age that a search over whole-life costs finds."""
    model, price, force = replace(MODEL, states=[Curve(1, 1, 1)] * 4), 1e6, math.log1p(discount)

    def yearly_cost(age):
        def weight(t):
            return math.exp(-force * t - 0.01 * (t + max(0, t - 30) ** 2 / 20))

        failing = quad(lambda t: 0.01 * (1 + max(0, t - 30) / 10) * weight(t), 0, age, points=[30])[0]
        return ((price + failure) * failing + price * weight(age)) / quad(weight, 0, age, points=[30])[0]

    unit = Units.of_kind(AVERAGE, 12)
    hazard = break_even_hazard(model, unit, np.array([failure]), np.array([price]), discount)
    found = age_at_hazard(model, unit, model.by_age(unit), hazard)
    assert found[0] == pytest.approx(min(np.arange(30.1, 100, 0.1), key=yearly_cost), abs=0.1)


def test_the_age_at_a_hazard():
    ages, shares = [5, 12, 20, 50], [0.4, 0.3, 0.2, 0.1]
    wanted = np.array([*(written_out(age, shares) for age in ages), 0.001, 5, np.nan])
    found = age_at_hazard(MODEL, Units.of_kind(AVERAGE, [1] * 7), np.tile(shares, (7, 1)), wanted)
    assert found == pytest.approx([*ages, 0, np.inf, np.nan], nan_ok=True)


def simulated(truth, count, seed):
    """Units seen for up to 25 years, with failures drawn by thinning, each from a state drawn for its age."""
    random, model = np.random.default_rng(seed), replace(MODEL, base=truth)
    kinds, entry = random.integers(0, 12, count), random.uniform(-15, 45, count).clip(0)
    leaving, most = entry + random.uniform(1, 25, count), 1.0
    who = np.repeat(np.arange(count), random.poisson(most * (leaving - entry)))
    tried = Units.of_kind(kinds[who], random.uniform(entry[who], leaving[who]))
    state = (random.random((who.size, 1)) > model.by_age(tried).cumsum(axis=1)).sum(axis=1)
    hazard = model.curves(tried).hazard(tried.age[:, None])[np.arange(who.size), state]
    assert hazard.max() < most
    failed = random.random(who.size) * most < hazard
    return experience(kinds, entry, leaving, tried.kind[failed], tried.age[failed])


def test_calibration_recovers_known_parameters():
    truth = Curve(0.006, 42, 16)
    fit = calibrate(MODEL, simulated(truth, 100_000, 1))
    assert vars(fit.curve(MODEL.base)) == pytest.approx(vars(truth), rel=0.08)
    assert fit.shape_rejected


@pytest.mark.slow
def test_its_limits_hold_the_truth_about_as_often_as_they_say():
    truth = Curve(0.008, 35, 12)
    fits = [calibrate(MODEL, simulated(truth, 3000, seed)) for seed in range(30)]
    for name, value in vars(truth).items():
        found = [getattr(fit, name) for fit in fits]
        assert sum((each.lower or 0) <= value <= (each.upper or math.inf) for each in found) >= 26


def test_few_failures_fit_only_the_steady_hazard_or_nothing():
    def fit(failures):
        return calibrate(MODEL, experience([AVERAGE] * 100, [0] * 100, [4] * 100, [AVERAGE] * failures, [1] * failures))

    assert fit(4) == Calibration()
    assert fit(10).onset is None
    assert fit(10).steady.value == pytest.approx(10 / (400 * (0.75 * 0.8 + 0.25)))


def test_a_fleet_that_does_not_wear_out_is_given_no_onset():
    ages = np.linspace(0.1, 59.9, 300)
    fit = calibrate(MODEL, experience([AVERAGE] * 1000, [0] * 1000, [60] * 1000, [AVERAGE] * 300, ages))
    assert (fit.onset, fit.doubling, fit.shape_rejected) == (None, None, True)
