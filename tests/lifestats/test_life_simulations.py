"""Fleets built over 60 years, whose records cover the last 25. `-s` prints the coverage that docs/life.md quotes."""

import math
from collections import defaultdict

import numpy as np
import pytest
from pytest import approx

from lifestats.estimates import NoEstimate
from lifestats.exponential import fit_exponential
from lifestats.forecast import forecast
from lifestats.hazard import hazard_by_age
from lifestats.kaplan_meier import kaplan_meier
from lifestats.lifetimes import lifetimes
from lifestats.lognormal import fit_lognormal
from lifestats.misfit import worst_misfit
from lifestats.weibull import fit_weibull

pytestmark = pytest.mark.slow

B10_HAZARD = -math.log(0.9)
# The manual's figures are for 1,000.
LOGNORMAL_RUNS = 200
LAWS = {
    fit_weibull: (
        lambda random, size: 80 * random.weibull(2.5, size),
        {"shape": 2.5, "scale": 80, "b10": 80 * B10_HAZARD ** (1 / 2.5)},
    ),
    fit_lognormal: (
        lambda random, size: random.lognormal(math.log(80), 0.7, size),
        {"median": 80, "sigma": 0.7, "b10": 80 * math.exp(-1.281552 * 0.7)},
    ),
    fit_exponential: (lambda random, size: random.exponential(170, size), {"rate": 1 / 170, "b10": 170 * B10_HAZARD}),
}


def fleet(random, fit, size):
    """The records, the survivors' ages, and how long each has left."""
    age, life = random.uniform(0, 60, size), LAWS[fit][0](random, size)
    entry = np.maximum(age - 25, 0)
    known, alive = life > entry, life > age
    return lifetimes(np.minimum(life, age)[known], ~alive[known], entry[known]), age[alive], (life - age)[alive]


def holds(limits, truth):
    return (limits.lower or 0) <= truth <= (math.inf if limits.upper is None else limits.upper)


def coverage(title, hits):
    found = {name: round(float(np.mean(each)), 3) for name, each in hits.items()}
    print(title, found)
    return found


@pytest.mark.parametrize("fit", LAWS)
def test_known_parameters_are_recovered(fit):
    found = fit(fleet(np.random.default_rng(1), fit, 100_000)[0])
    assert {name: getattr(found, name).value for name in LAWS[fit][1]} == approx(LAWS[fit][1], rel=0.03)


@pytest.mark.parametrize("fit", LAWS)
@pytest.mark.parametrize(("size", "least"), [(600, 0.93), (100, 0.93)])
def test_limits_cover(fit, size, least):
    random, hits = np.random.default_rng(2), defaultdict(list)
    # The lognormal's limits take ten times as long to find.
    runs, least = (LOGNORMAL_RUNS, 0.9) if fit is fit_lognormal else (1000, least)
    for _ in range(runs):
        if not isinstance(found := fit(fleet(random, fit, size)[0]), NoEstimate):
            for name, truth in LAWS[fit][1].items():
                hits[name].append(holds(getattr(found, name), truth))
    assert len(hits["b10"]) > 0.99 * runs
    assert min(coverage(f"{fit.__name__}, {size} units", hits).values()) >= least


@pytest.mark.parametrize("size", [600, 100])
def test_limits_that_assume_no_distribution_cover(size):
    random, hits = np.random.default_rng(3), defaultdict(list)
    for _ in range(1000):
        data = fleet(random, fit_exponential, size)[0]
        hits["survival"].append(holds(kaplan_meier(data).at(40), math.exp(-40 / 170)))
        hits["hazard"].append(holds(hazard_by_age(data, [20, 30])[0], 1 / 170))
    assert min(coverage(f"{size} units", hits).values()) >= 0.93


@pytest.mark.parametrize("size", [600, 100])
def test_prediction_intervals_cover(size):
    random, hits = np.random.default_rng(4), defaultdict(list)
    for seed in range(300):
        data, ages, left = fleet(random, fit_weibull, size)
        # Whole years of age, and fewer draws, keep this quick.
        years = forecast(data, ages.round(), draws=400, seed=seed).years
        hits["each year"] += [holds(year, (left // 1 == place).sum()) for place, year in enumerate(years)]
        hits["ten years"].append(years[-1].cumulative_lower <= (left < 10).sum() <= years[-1].cumulative_upper)
    assert min(coverage(f"forecast, {size} units", hits).values()) >= 0.93


def test_a_bathtub_is_told_from_a_weibull_curve():
    random = np.random.default_rng(6)
    fleets = [fleet(random, fit_weibull, 600)[0] for _ in range(300)]
    assert sum(worst_misfit(data, fit_weibull(data)) is not None for data in fleets) <= 6
    life = np.minimum(3000 * random.weibull(0.6, 2000), 60 * random.weibull(6, 2000))
    age = random.uniform(0, 60, 2000)
    data = lifetimes(np.minimum(life, age), life < age)
    worst = worst_misfit(data, fit_weibull(data))
    assert worst.from_age >= 40 and worst.observed > worst.expected


def test_a_forecast_repeats_and_is_wider_than_chance_alone():
    data = fleet(np.random.default_rng(5), fit_weibull, 300)[0]
    result = forecast(data, [30] * 10_000)
    assert result.years == forecast(data, [30] * 10_000).years
    last, hazard = result.years[-1], result.fit.cumulative_hazard
    assert last.cumulative == approx(10_000 * -math.expm1(hazard(30) - hazard(40)))
    assert last.cumulative_upper - last.cumulative_lower > 3 * 4 * math.sqrt(last.cumulative)
