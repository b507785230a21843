import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from lifestats.fleet_cells import Failures, Service, cells, family_codes
from lifestats.fleet_forecast import Prediction, predict, yearly_totals
from lifestats.fleet_model import fit_fleet
from lifestats.replacement_plan import NEVER, Candidates, Rules, by_benefit, oldest_first, outcome


@pytest.fixture(scope="module")
def fleet():
    """A synthetic fleet of three makers that wears out, with prices from 1 to 4."""
    random = np.random.default_rng(1)
    born, maker = 2020 - random.uniform(0, 60, 300), random.integers(0, 3, 300)
    end = born + random.weibull(3, 300) * np.array([50, 70, 90])[maker]
    gone = end < 2020
    records = cells(Service(maker, born, born, np.minimum(end, 2020)), Failures(maker[gone], born[gone], end[gone]))
    model, count = fit_fleet(records, 2020), int((~gone).sum())
    old = predict(model, 2020 - born[~gone], family_codes(maker, born)[~gone], 20, random.lognormal(0, 0.4, count))
    new = model.hazards(-np.arange(20), np.full(20, -1), 20)
    return Candidates(old, new, random.uniform(1, 4, count), random.uniform(2, 20, count))


def steady(fleet, hazards, new=0.01, **more):
    """Units with constant hazards, the first of which is the oldest."""
    count = len(hazards)
    old = Prediction(fleet.prediction.model, 50.0 - np.arange(count), np.zeros(count, int), np.outer(hazards, [1] * 20))
    return Candidates(old, np.triu(np.full((20, 20), new)), **more)


def test_an_outcome_by_hand(fleet):
    found = outcome(steady(fleet, [0.1, 0.2], prices=[3, 5], failure_costs=[10, 100], sites=[1, 2]), [NEVER, 4])
    kept, old, new = 1 - math.exp(-1), 1 - math.exp(-0.8), 1 - math.exp(-0.02 * 6)
    assert found.failures[-1].cumulative == approx(kept + old + new)
    assert found.failure_costs.sum() == approx(10 * kept + 100 * (old + new))
    assert found.spending.tolist() == [0, 0, 0, 0, 5, 0, 0, 0, 0, 0]
    discounted = sum(cost / 1.05 ** (year + 0.5) for year, cost in enumerate(found.failure_costs))
    assert found.present_value(0.05) == approx(5 / 1.05**4 + discounted)


def test_the_choice_by_hand(fleet):
    units = steady(fleet, [0.005, 0.03, 0.05, 0.04], prices=[1, 1, 3, 1], failure_costs=[1, 50, 1, 1])
    assert by_benefit(units, Rules(units=1)).tolist() == [NEVER, 2, 0, 1]
    assert by_benefit(units, Rules(units=1), by_cost=True).tolist() == [NEVER, 0, 1, 2]
    assert by_benefit(units, Rules(budget=3)).tolist() == [NEVER, 0, 1, 0]
    assert by_benefit(units, Rules(budget=2)).tolist() == [NEVER, 0, NEVER, 0]
    assert by_benefit(units, Rules(units=1, fixed={0: 0, 2: NEVER})).tolist() == [0, 2, NEVER, 1]
    assert oldest_first(units, Rules(budget=3, fixed={1: 5})).tolist() == [0, 5, 1, 0]
    with pytest.raises(ValueError):
        by_benefit(units, Rules(fixed={0: 10}))


def test_doing_nothing_is_the_forecast(fleet):
    ten_years = replace(fleet.prediction, hazards=fleet.prediction.hazards[:, :10])
    assert outcome(fleet, NEVER).failures == yearly_totals([ten_years])


@pytest.mark.slow
@pytest.mark.parametrize("rules", [Rules(units=4), Rules(budget=10), Rules(budget=10, units=3)])
def test_the_plan_keeps_its_limits_beats_oldest_first_and_is_near_the_best_possible(fleet, rules):
    planned, oldest, nothing = (
        outcome(fleet, each) for each in (by_benefit(fleet, rules), oldest_first(fleet, rules), NEVER)
    )
    assert (planned.spending <= rules.budget).all() and (planned.replaced <= rules.units).all()
    planned, oldest, nothing = (each.failures[-1].cumulative for each in (planned, oldest, nothing))
    assert planned < oldest < nothing
    # No schedule can beat a linear programme that may replace a fraction of a unit.
    survival, count = 1 - fleet.prediction.chances, len(fleet.prices)
    before = np.column_stack([np.ones(count), survival[:, :9]])
    avoided = before - survival[:, [9]] - (1 - np.exp(-fleet.new_hazards[:10, :10].sum(axis=1)))
    rows = [np.kron(np.eye(count), np.ones(10)), np.kron(fleet.prices, np.eye(10)), np.kron(np.ones(count), np.eye(10))]
    limits = [1] * count + [min(rules.budget, 1e6)] * 10 + [min(rules.units, 1e6)] * 10
    best = -optimize.linprog(-avoided.ravel(), np.vstack(rows), limits).fun
    print(f"share of the bound: {(nothing - planned) / best:.3f}")
    assert 0.97 * best <= nothing - planned <= best + 1e-9


def test_the_expected_failures_agree_with_simulated_lives(fleet):
    schedule, random = by_benefit(fleet, Rules(units=6)), np.random.default_rng(2)
    counts = np.zeros(4000)
    for hazards, year in zip(fleet.prediction.hazards, schedule, strict=True):
        lives = [hazards[:10]] if year == NEVER else [hazards[:year], fleet.new_hazards[year, year:10]]
        counts += sum((random.random((4000, len(life))) > np.exp(-life)).any(axis=1) for life in lives)
    assert outcome(fleet, schedule).failures[-1].cumulative == approx(counts.mean(), rel=0.01)
