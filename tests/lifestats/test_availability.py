from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from lifestats.availability import Measures, availability, limit_factor

RUNS = 2000


def test_the_annexs_example_with_outage_days():
    found = availability(6, 162, [10, 20, 60])
    assert astuple(found.estimate) == pytest.approx((6 / 162, 27, 30, 27 / (27 + 30 / 365.25)))
    mtbf = 1 / 0.073101
    assert astuple(found.at_limit) == pytest.approx((0.073101, mtbf, 30, mtbf / (mtbf + 30 / 365.25)), rel=1e-5)
    assert found.with_mttr_limit.mttr_days == pytest.approx(2 * 90 / stats.chi2.ppf(0.05, 6))
    down = 7 / 162 * 30 / 365.25 * stats.f.ppf(0.95, 14, 6)
    assert found.with_mttr_limit.availability == pytest.approx(1 / (1 + down))


def test_what_cannot_be_given_is_empty():
    nothing_failed = availability(0, 100, [])
    assert nothing_failed.estimate == Measures(rate=0)
    assert nothing_failed.at_limit.mtbf_years == pytest.approx(100 / 2.9957, rel=1e-4)
    assert availability(2, 100, []).estimate == Measures(0.02, 50)
    assert availability(1, 0, [4]).estimate == Measures(mttr_days=4)
    no_time_lost = availability(1, 10, [0])
    assert no_time_lost.estimate.availability == 1 and no_time_lost.with_mttr_limit == Measures()


def test_factors():
    factors = [limit_factor(*each) for each in ((14, 0.8), (18, 0.9), (28, 0.99))]
    assert factors == pytest.approx([1.2946, 1.3753, 1.5348], abs=5e-5)
    assert limit_factor(0) is None


@pytest.mark.parametrize("expected", [0.5, 4, 40])
def test_the_rates_limit_holds_its_level(expected):
    counts = np.random.default_rng(1).poisson(expected, RUNS).tolist()
    share = np.mean([availability(count, 100, []).at_limit.rate >= expected / 100 for count in counts])
    print(f"rate: {share:.3f}")
    assert share >= 0.94


@pytest.mark.parametrize(("count", "sigma", "factor"), [(5, 1, 4.905), (10, 2, 5.396), (15, 1.5, 3.612)])
def test_the_limit_of_mttr_agrees_with_land_s_tables(count, sigma, factor):
    logs = 6 + sigma * stats.zscore(np.arange(count), ddof=1)
    limit = availability(count, 100, np.exp(logs).tolist()).with_mttr_limit.mttr_days
    assert (np.log(limit) - 6 - sigma**2 / 2) * (count - 1) ** 0.5 / sigma == pytest.approx(factor, abs=2e-3)


@pytest.mark.parametrize("days", [[0] * 9 + [0.5], [7] * 10, [0, 0, 1, 3000, 36000], [0] * 9 + [1.01], [1, 900] * 9000])
@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.999999])
def test_odd_outages_give_finite_limits(days, confidence):
    limits = availability(len(days), 1000, days, confidence).with_mttr_limit
    assert np.mean(days) <= limits.mttr_days < np.inf and 0 <= limits.availability <= 1


@pytest.mark.slow
@pytest.mark.parametrize("sigma", [None, 1, 1.5])
def test_the_limits_that_depend_on_outage_times(sigma):
    """Exponential outages, and lognormal ones with ever longer tails."""
    rng, found = np.random.default_rng(2), []
    for count in rng.poisson(15, RUNS).tolist():
        days = rng.lognormal(-(sigma**2) / 2, sigma, count) if sigma else rng.exponential(1, count)
        found.append(availability(count, 1500, (days * 30).tolist()).with_mttr_limit)
    mttr = np.mean([each.mttr_days >= 30 for each in found])
    available = np.mean([each.availability <= 100 / (100 + 30 / 365.25) for each in found])
    print(f"MTTR: {mttr:.3f}, availability: {available:.3f}")
    assert mttr >= 0.93 and available >= 0.93
