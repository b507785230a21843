import heapq
from collections import deque

import numpy as np
import pytest
from scipy import integrate, stats

from lifestats import stock, yearly
from lifestats.stock import Demand
from tests.lifestats.test_yearly import LTC, NON_LTC

# The paper's first example: the rate from 1988, the units of 1995, and an 18-month cycle.
EXAMPLE = Demand(5, 651.1, 137.5, 1.5)
# For each start year, a row for each of 1995 to 1999: the chance of at most 1, 2, ... failures.
TABLE_6 = {
    1976: "73.81 92.08 98.14 99.64 99.94; 73.40 91.88 98.07 99.63 99.94; 73.00 91.68 98.00 99.61 99.94;"
    "72.59 91.47 97.93 99.59 99.93; 72.17 91.25 97.86 99.57 99.93",
    1980: "76.04 93.16 98.49 99.73 99.96; 75.66 92.98 98.43 99.71 99.96; 75.28 92.80 98.37 99.70 99.95;"
    "74.90 92.62 98.31 99.69 99.95; 74.51 92.43 98.25 99.67 99.95",
    1988: "71.51 90.91 97.74 99.54 99.92; 71.09 90.68 97.66 99.52 99.92; 70.66 90.45 97.57 99.50 99.91;"
    "70.22 90.22 97.49 99.47 99.91; 69.78 89.97 97.40 99.42 99.90",
}
TABLE_13 = {
    1984: "49.99 76.28 91.00 97.17; 49.41 75.80 90.72 97.06; 48.83 75.30 90.44 96.94; 48.25 74.80 90.16 96.81;"
    "47.67 74.30 89.86 96.68",
    1985: "47.96 74.55 90.01 96.75; 47.38 74.04 89.71 96.62; 46.80 73.52 89.40 96.48; 46.21 73.00 89.09 96.34;"
    "45.63 72.47 88.77 96.20",
    1992: "38.82 65.86 84.49 94.11; 38.23 65.25 84.06 93.89; 37.64 64.63 83.63 93.66; 37.05 64.00 83.18 93.43;"
    "36.46 63.37 82.73 93.18",
}


@pytest.mark.parametrize(("years", "units", "table"), [(LTC, 136, TABLE_6), (NON_LTC, 240, TABLE_13)])
def test_tables_6_and_13(years, units, table):
    for first, block in table.items():
        rate = yearly.added(yearly.since(years, first)).rate
        for year, row in enumerate(block.split(";"), start=1995):
            printed, mean = [*map(float, row.split())], rate * yearly.exposure_in(year, {1994: units}, 0.011)
            found = [100 * stock.at_most(count + 1, mean) for count in range(len(printed))]
            assert found == pytest.approx(printed, abs=0.04), (first, year)


def test_the_first_example_in_1995():
    mean = 5 / 651.1 * 137.5
    assert [round(100 * stock.at_most(count, mean), 2) for count in range(1, 6)] == [71.52, 90.91, 97.74, 99.54, 99.92]
    assert [stock.most_failures(mean, level) for level in (0.9, 0.95, 0.99)] == [2, 3, 4]


def test_the_first_example_with_an_18_month_cycle():
    assert (round(EXAMPLE.mean, 3), stock.minimum_stock(EXAMPLE)) == (1.584, 2)
    assert [round(100 * stock.chance_at_rate(level, EXAMPLE), 1) for level in (0, 2, 4, 5)] == [0, 53.0, 92.3, 97.7]


def test_a_whole_mean_is_not_rounded_up_further():
    assert stock.minimum_stock(Demand(7, 100, 100, 1)) == 7


@pytest.mark.parametrize("level", range(8))
def test_the_chance_is_the_average_over_possible_rates(level):
    def weighted(rate):
        return stats.poisson.cdf(level - 1, rate * 137.5 * 1.5) * stats.gamma.pdf(rate, 5.5, scale=1 / 651.1)

    assert stock.chance(level, EXAMPLE) == pytest.approx(integrate.quad(weighted, 0, 0.1)[0], abs=1e-8)


def test_the_stock_is_the_smallest_that_reaches_the_level():
    for level in (0.5, 0.9, 0.95, 0.999):
        assert stock.stock_for(level, EXAMPLE) == stats.nbinom.ppf(level, 5.5, 651.1 / (651.1 + 206.25)) + 1
    with pytest.raises(yearly.UnusableError, match="transformer-years"):
        stock.stock_for(0.95, Demand(5, 1e-6, 100, 1))


def served(rng, spares, sources, years, settle=10):
    """Run a store. Each source is (failures a year, a function that draws a cycle)."""
    failures = sorted(
        (time, cycle())
        for rate, cycle in sources
        for time in rng.uniform(-settle, years, rng.poisson(rate * (years + settle)))
    )
    shelf, coming, waiting, found = spares, [], deque(), []
    for time, cycle in failures:
        while coming and coming[0] <= time:
            heapq.heappop(coming)
            if waiting:
                waiting.popleft()
            else:
                shelf += 1
        if time >= 0:
            found.append(shelf > 0)
        if shelf:
            shelf -= 1
        else:
            waiting.append(time)
        heapq.heappush(coming, time + cycle)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("spares", [2, 4, 5])
@pytest.mark.parametrize("cycles", ["fixed", "varying"])
def test_a_simulated_store_agrees(spares, cycles):
    rng = np.random.default_rng(spares)
    cycle = {"fixed": lambda: 1.5, "varying": lambda: rng.gamma(3, 0.5)}[cycles]
    found = served(rng, spares, [(5 / 651.1 * 137.5, cycle)], 200_000)
    assert np.mean(found) == pytest.approx(stock.chance_at_rate(spares, EXAMPLE), abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(("spares", "other"), [(2, None), (5, None), (7, Demand(14, 2023.6, 240, 1))])
def test_simulated_stores_agree_when_the_rate_is_uncertain(spares, other):
    """Each store has its own true rate, drawn from those that the history leaves possible."""
    rng = np.random.default_rng(spares)

    def source(demand):
        return rng.gamma(demand.failures + 0.5, 1 / demand.exposure) * demand.units, lambda: demand.cycle

    stores = [served(rng, spares, [*map(source, filter(None, (EXAMPLE, other)))], 150) for _ in range(3000)]
    found = np.mean([np.mean(each) for each in stores])
    assert found == pytest.approx(stock.chance(spares, EXAMPLE, other), abs=0.01)
