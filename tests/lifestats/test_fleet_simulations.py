"""The fleet model in synthetic worlds. C57117_TEST_FLEETS=300 gives the figures of docs/fleet-model.md."""

import os

import numpy as np
import pytest

from lifestats.condition import Units
from lifestats.estimates import Estimate
from lifestats.fleet_forecast import predict, yearly_totals
from lifestats.fleet_multipliers import condition_multipliers, fit_strength, thermal_multipliers
from planning.condition.epri_defaults import hazard_model
from tests.lifestats.fleet_worlds import AGES, AHEAD, NOW, WORLDS, simulate, weibull

pytestmark = pytest.mark.slow
FLEETS = int(os.environ.get("C57117_TEST_FLEETS", "100"))
USUAL = np.array([108, 72, 18, 8]) / 206


def outcome(world, multipliers=None, these=slice(None)):
    """Whether the five-year limits held, and the expected, the observed, and the width of the limits."""
    found = predict(world.model, world.ages, world.families, AHEAD, multipliers)[these]
    last, observed = yearly_totals([found])[-1], world.fails[these].sum()
    lower, upper = last.cumulative_lower, last.cumulative_upper
    return lower <= observed <= upper, last.cumulative, observed, upper - lower


def summed(name, outcomes):
    held, expected, observed, width = np.mean(outcomes, axis=0)
    print(f"\n{name}: held {held:.1%}, expected {expected:.2f}, observed {observed:.2f}, width {width:.1f}")
    return held, expected / observed


def concordance(world, multipliers=None):
    chances = predict(world.model, world.ages, world.families, AHEAD, multipliers).chances[:, -1]
    return (chances[world.fails, None] > chances[~world.fails]).mean()


@pytest.mark.parametrize("name", WORLDS)
def test_five_year_limits_hold_in_each_world(name):
    random = np.random.default_rng(1)
    held, _ = summed(name, [outcome(simulate(random, **WORLDS[name])) for _ in range(FLEETS)])
    assert held >= 0.9


@pytest.mark.parametrize("rate", [0.001, 0.005, 0.02])
def test_limits_hold_with_few_failures_whatever_the_true_rate(rate):
    random = np.random.default_rng(2)
    worlds = [
        simulate(random, lambda _, maker, born: np.full((born.size, AGES.size), rate), units=60, recorded=3)
        for _ in range(FLEETS)
    ]
    assert np.mean([each.model.few_failures for each in worlds]) > 0.8
    assert summed(f"Few failures at {rate:.1%}", [outcome(each) for each in worlds])[0] >= 0.9


@pytest.mark.parametrize("informative", [True, False])
def test_condition_improves_the_order_if_tests_inform_and_costs_little_if_not(informative):
    """From now on, the true states have the hazards that EPRI gives them at 40. A test is right as often as it says."""
    random, tables, found, orders = np.random.default_rng(3), hazard_model(), [], []
    ratios = np.array([0.0105, 0.0394, 0.0583, 0.0988]) if informative else np.ones(4)
    for _ in range(FLEETS // 2):
        state = random.choice(4, 750, p=USUAL)
        factor = (ratios / (USUAL @ ratios))[state, None]
        world = simulate(
            random, lambda _, m, born, f=factor: weibull(2.5, 100) * np.where(born[:, None] + AGES > NOW, f, 1)
        )
        readings = (np.cumsum(tables.accuracy[1], axis=1)[state] < random.uniform(0, 100, (750, 1))).sum(axis=1)
        readings = readings[world.alive]
        multipliers = condition_multipliers(tables, Units.of_kind(4, world.ages), readings, world.ages * 0, USUAL)
        found.append(outcome(world, multipliers, readings == 3))
        orders.append((concordance(world), concordance(world, multipliers)))
    held, _ = summed(f"Red units, {informative=}", found)
    without, with_tests = np.mean(orders, axis=0)
    print(f"Concordance {without:.3f} to {with_tests:.3f}")
    assert held >= 0.9
    assert with_tests > without + (0.005 if informative else -0.02)


def test_equivalent_age_corrects_the_chances_of_aged_units():
    """A tenth of the units have just aged by 15 years."""
    random, plain, used, orders = np.random.default_rng(4), [], [], []
    for _ in range(FLEETS // 2):
        extra = 15.0 * (random.random(750) < 0.1)
        world = simulate(
            random, lambda _, m, born, e=extra: weibull(2.5, 100, AGES + e[:, None] * (born[:, None] + AGES > NOW))
        )
        extra = extra[world.alive]
        multipliers = thermal_multipliers(world.ages, extra, world.model.shape().value, AHEAD)
        plain.append(outcome(world, None, extra > 0))
        used.append(outcome(world, multipliers, extra > 0))
        orders.append((concordance(world), concordance(world, multipliers)))
    (_, before), (held, after) = summed("Aged units, by age", plain), summed("By equivalent age", used)
    print("Concordance", np.mean(orders, axis=0))
    assert held >= 0.9
    assert before < 0.75 < after < 1.25


@pytest.mark.parametrize("strength", [0, 1, 2])
def test_the_limits_for_the_strength_of_tests_hold(strength):
    random, multipliers = np.random.default_rng(5), np.array([0.8, 1.1, 1.5, 1.9])
    fits = [
        fit_strength(USUAL, random.poisson(50 * USUAL * multipliers**strength), multipliers) for _ in range(FLEETS * 3)
    ]
    held = np.mean([each.lower <= strength <= each.upper for each in fits if isinstance(each, Estimate)])
    print(f"\nStrength {strength}: held {held:.1%}")
    assert held >= 0.92


@pytest.mark.parametrize(("shape", "scale"), [(1, 250), (2.5, 100)])
def test_the_limits_for_the_shape_hold(shape, scale):
    random = np.random.default_rng(6)
    worlds = (simulate(random, lambda _, m, born: np.tile(weibull(shape, scale), (750, 1))) for _ in range(FLEETS))
    shapes = [each.model.shape() for each in worlds]
    held, worn = np.mean([(each.lower <= shape <= each.upper, each.lower > 1) for each in shapes], axis=0)
    print(f"\nShape {shape}: held {held:.1%}, wear-out found {worn:.1%}")
    assert held >= 0.9
