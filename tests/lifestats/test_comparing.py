import itertools
import math

import numpy as np
import pytest
from scipy import stats

from lifestats.comparing import SMALLEST_P, moving_rates, rate_ratio, trend

RUNS = 400
# Two standard errors under 95 %.
AT_LEAST = 0.95 - 2 * math.sqrt(0.95 * 0.05 / RUNS)


def covered(ratios, truth):
    """The share of intervals that hold the truth. A run that gives no interval is not counted."""
    share = np.mean([each.low <= truth <= each.high for each in ratios if each])
    print(f"covers {truth}: {share:.3f}")
    return share


def test_the_reference_comparison():
    found = rate_ratio([((15, 2075.5), (14, 2023.6))])
    assert (found.estimate, found.low, found.high) == pytest.approx((1.0446, 0.4701, 2.3358), abs=5e-5)
    assert found.p_value == 1 and not found.differs


@pytest.mark.parametrize(("first", "second"), [(1, 1), (0, 7), (7, 0), (1, 0), (3, 40), (9000, 30_500)])
@pytest.mark.parametrize("level", [0.8, 0.95, 0.999999])
def test_one_stratum_gives_clopper_and_pearsons_interval(first, second, level):
    found = rate_ratio([((first, 100), (second, 350))], level)
    binomial = stats.binom(first + second, 100 / 450)
    ends = stats.binomtest(first, first + second).proportion_ci(level)
    assert [found.low, found.high] == pytest.approx([p / (1 - p) * 3.5 if p < 1 else math.inf for p in ends], rel=1e-4)
    assert found.estimate == pytest.approx(first / second * 3.5 if second else math.inf)
    assert found.p_value == pytest.approx(min(1, 2 * binomial.cdf(first), 2 * binomial.sf(first - 1)))


def test_strata_agree_with_listing_every_outcome():
    strata = [((2, 50.0), (1, 200.0)), ((4, 80.0), (1, 60.0)), ((0, 10.0), (3, 90.0))]

    def chances(ratio):
        each = [stats.binom.pmf(range(a + b + 1), a + b, ratio * s / (ratio * s + t)) for (a, s), (b, t) in strata]
        sums = np.zeros(12)
        for outcome in itertools.product(*map(enumerate, each)):
            sums[sum(count for count, _ in outcome)] += math.prod(chance for _, chance in outcome)
        return sums

    found = rate_ratio(strata)
    assert chances(found.low)[6:].sum() == pytest.approx(0.025)
    assert chances(found.high)[:7].sum() == pytest.approx(0.025)
    assert chances(found.estimate) @ range(12) == pytest.approx(6)
    assert found.p_value == pytest.approx(2 * chances(1)[6:].sum())


def test_a_stratum_that_only_one_group_served_in_says_nothing():
    shared = ((3, 50), (1, 70))
    assert rate_ratio([shared, ((9, 20), (0, 0)), ((0, 5), (0, 5))]) == rate_ratio([shared])
    assert rate_ratio([((9, 20), (0, 0))]) is None
    assert rate_ratio([((0, 20), (0, 30))]) is None


def test_an_overwhelming_difference_claims_no_more_than_can_be_computed():
    assert rate_ratio([((5000, 10), (10, 5000))]).p_value == SMALLEST_P


@pytest.mark.parametrize(("count", "level"), [((-1, 5), 0.95), ((1, math.nan), 0.95), ((1, -2), 0.95), ((1, 5), 95)])
def test_nonsense_is_refused(count, level):
    with pytest.raises(ValueError):
        rate_ratio([(count, (1, 5))], level)


def test_the_trend_agrees_with_listing_every_outcome():
    service = np.array([10, 0, 25, 30, 12.5])

    def chance(ratio, counts_if):
        weights = service * ratio ** np.arange(5)
        outcomes = (each for each in itertools.product(range(5), repeat=4) if counts_if(sum(each)))
        return sum(np.prod(weights[list(each)] / weights.sum()) for each in outcomes)

    found = trend(list(zip([0, 0, 1, 1, 2], service, strict=True)))
    assert chance(found.low, lambda total: total >= 13) == pytest.approx(0.025)
    assert chance(found.high, lambda total: total <= 13) == pytest.approx(0.025)
    assert found.p_value == pytest.approx(2 * chance(1, lambda total: total >= 13))


def test_with_many_failures_the_trend_is_poisson_regressions():
    failures = [round(200 * 1.01**year) for year in range(60)]
    error = 1 / math.sqrt(sum(failures) * np.cov(range(60), fweights=failures, ddof=0))
    found = trend([(count, 1e4) for count in failures])
    expected = [1.01 * math.exp(z * error) for z in (-1.96, 0, 1.96)]
    assert [found.low, found.estimate, found.high] == pytest.approx(expected, abs=3e-5)


def test_a_trend_from_next_to_nothing():
    assert trend([]) is trend([(0, 5), (0, 5)]) is trend([(3, 5), (0, 0)]) is None
    last = trend([(0, 0), (0, 5), (0, 5), (1, 5), (0, 0)])
    assert (last.estimate, last.high, last.p_value) == (math.inf, math.inf, pytest.approx(2 / 3))


def test_a_moving_rate_pools_and_does_not_average():
    assert moving_rates([(1, 10), (0, 90), (2, 0), (0, 0)], 2) == [None, 0.01, 2 / 90, None]


@pytest.mark.parametrize(("ratio", "expected"), [(1, 3), (2.5, 30)])
def test_the_crude_interval_holds_its_level(ratio, expected):
    runs = np.random.default_rng(1).poisson([expected * ratio / 2, expected], (RUNS, 2)).tolist()
    assert covered([rate_ratio([((first, 500), (second, 1000))]) for first, second in runs], ratio) >= AT_LEAST


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [1, 2])
def test_adjusting_for_age_removes_a_planted_confounding(ratio):
    old, young, rates = np.array([300, 1000, 2000]), np.array([4000, 1500, 400]), np.array([0.002, 0.006, 0.025])
    crude, adjusted = [], []
    for first, second in np.random.default_rng(2).poisson([old * rates * ratio, young * rates], (RUNS, 2, 3)):
        crude.append(rate_ratio([((first.sum(), old.sum()), (second.sum(), young.sum()))]))
        adjusted.append(rate_ratio([((first[k], old[k]), (second[k], young[k])) for k in range(3)]))
    assert covered(crude, ratio) < 0.05
    assert covered(adjusted, ratio) >= AT_LEAST
    assert np.median([each.estimate for each in adjusted]) == pytest.approx(ratio, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("ratio", "rate"), [(1, 0.002), (1, 0.02), (1.06, 0.004)])
def test_the_trend_test_holds_its_level_in_a_growing_fleet(ratio, rate):
    service = np.linspace(20, 200, 20)
    runs = np.random.default_rng(3).poisson(service * rate * ratio ** np.arange(20), (RUNS, 20)).tolist()
    found = [trend(list(zip(run, service.tolist(), strict=True))) for run in runs]
    assert covered(found, ratio) >= AT_LEAST
    assert all(each.differs == (each.p_value < 0.05) for each in found if each)
