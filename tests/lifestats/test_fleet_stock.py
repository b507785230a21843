"""A stock from the fleet model, against a store simulated unit by unit. `-rP` prints what docs/spares.md quotes."""

import heapq

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifestats.fleet_cells import Failures, Service, cells, family_codes
from lifestats.fleet_forecast import predict
from lifestats.fleet_model import fit_fleet
from lifestats.stock import Demand, DrawnDemand, chance, stock_for

NOW, CYCLE, SHAPE, SCALE = 2020, 1.5, 3, 65


def life_left(random, ages):
    return SCALE * ((ages / SCALE) ** SHAPE + random.exponential(size=np.shape(ages))) ** (1 / SHAPE) - ages


def run_store(stock, failures, since):
    """Return whether each failure after `since` found a spare. Each failure orders one, which takes a cycle."""
    shelf, on_order, found = stock, [], []
    for time in sorted(failures):
        while on_order and on_order[0] <= time:
            heapq.heappop(on_order)
            shelf += 1
        if time >= since:
            found.append(shelf > 0)
        shelf -= 1
        heapq.heappush(on_order, time + CYCLE)
    return found


def test_a_cycle_takes_its_share_of_each_year_and_the_last_year_continues():
    demand = DrawnDemand([[1, 2], [3, 6]], [2, 4], cycle=3, start=0.5)
    assert (demand.mean, *demand.means) == approx((11, 5.5, 16.5))
    assert chance(9, demand) == approx(stats.poisson.cdf(8, [5.5, 16.5]).mean())
    assert chance(20, demand, demand) == approx(stats.poisson.cdf(19, [11, 33]).mean())


def test_gamma_draws_agree_with_the_negative_binomial():
    rates = stats.gamma.ppf((np.arange(4000) + 0.5) / 4000, 5.5, scale=137.5 / 651)
    drawn, exact = DrawnDemand(rates[:, None], [1.0], CYCLE), Demand(5, 651, 137.5, CYCLE)
    assert chance(5, drawn) == approx(chance(5, exact), abs=1e-4)
    assert chance(8, drawn, exact) == approx(chance(8, exact, exact), abs=1e-4)


@pytest.mark.slow
def test_the_stock_keeps_its_promise_in_a_simulated_store():
    """The group is the units built over 40 years ago. The store is watched for half a year, around a cycle's end."""
    random, promised, served, stocks = np.random.default_rng(1), [], {"fleet": [], "one rate": []}, []
    for _ in range(100):
        born, maker = NOW - random.uniform(0, 60, 600), random.integers(0, 4, 600)
        end = born + life_left(random, np.zeros(600))
        born, maker, end = (each[end > NOW - 28] for each in (born, maker, end))
        service, failed = Service(maker, born, np.maximum(born, NOW - 28), np.minimum(end, NOW)), end < NOW
        model = fit_fleet(cells(service, Failures(maker[failed], born[failed], end[failed])), NOW)
        old = born < NOW - 40
        ages = NOW - born[old & ~failed]
        group = predict(model, ages, family_codes(maker, born)[old & ~failed], years=2)
        demand = DrawnDemand(group.rates(400), group.hazards.sum(axis=0), CYCLE)
        history = Demand(int((old & failed).sum()), (service.end - service.start)[old].sum(), ages.size, CYCLE)
        stocks.append([stock_for(0.95, demand), stock_for(0.95, history)])
        promised.append(chance(stocks[-1][0], demand))
        futures = [left[left < CYCLE + 0.25] for left in life_left(random, np.tile(ages, (200, 1)))]
        for name, stock in zip(served, stocks[-1], strict=True):
            served[name].append(np.mean([hit for each in futures for hit in run_store(stock, each, CYCLE - 0.25)]))
    found = {name: np.mean(each) for name, each in served.items()}
    print(f"promised {np.mean(promised):.3f}, served {found}, stocks {np.mean(stocks, axis=0)}")
    assert found["fleet"] >= 0.95 > found["one rate"]
    assert found["fleet"] == approx(np.mean(promised), abs=0.025)
