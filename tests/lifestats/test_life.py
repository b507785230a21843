import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from lifestats import lognormal, weibull
from lifestats.estimates import NO_FAILURES, NOT_CONVERGED, TOO_STEEP, NoEstimate
from lifestats.exponential import fit_exponential
from lifestats.forecast import forecast
from lifestats.hazard import hazard_by_age
from lifestats.kaplan_meier import kaplan_meier
from lifestats.lifetimes import lifetimes
from lifestats.lognormal import fit_lognormal
from lifestats.weibull import fit_weibull
from tests.support import shared_data

FITS = (fit_exponential, fit_weibull, fit_lognormal)
SMALL = lifetimes([3, 8, 9, 14, 15, 21, 22, 30], [1, 0, 1, 1, 0, 1, 1, 0], [0, 0, 2, 0, 5, 10, 0, 12])


def test_relife():
    time, event, entry = np.loadtxt(shared_data("relife") / "power_transformer.csv", delimiter=",", skiprows=1).T
    data = lifetimes(time, event, entry)
    assert fit_exponential(data).rate.value == approx(0.00795203, abs=5e-9)
    fit = fit_weibull(data)
    # The peak is at a scale of 81.443236, just short of the published figure.
    assert (round(fit.shape.value, 5), fit.scale.value) == (3.46597, approx(81.4433, abs=1e-4))
    assert round(fit_weibull(lifetimes(time, event)).shape.value, 3) == 4.119
    assert [round(kaplan_meier(data).at(age).survival, 6) for age in (20, 40, 60)] == [0.975310, 0.910654, 0.724795]


@pytest.mark.parametrize(
    ("fit", "family", "names"),
    [(fit_weibull, stats.weibull_min, ("shape", "scale")), (fit_lognormal, stats.lognorm, ("sigma", "median"))],
)
def test_fits_and_limits_agree_with_a_plain_search_over_scipys_densities(fit, family, names):
    def law(logs):
        return family(math.exp(logs[0]), scale=math.exp(logs[1]))

    def loss(logs):
        each = law(logs)
        return -(np.where(SMALL.event, each.logpdf(SMALL.time), each.logsf(SMALL.time)) - each.logsf(SMALL.entry)).sum()

    best = optimize.minimize(loss, [-0.5, 3], method="Nelder-Mead", tol=1e-9).x
    found = fit(SMALL, 0.5)
    assert found.aic == approx(4 + 2 * loss(best))
    for name, log in zip(
        (*names, "b10"), (lambda at: at[0], lambda at: at[1], lambda at: math.log(law(at).ppf(0.1))), strict=True
    ):
        # The limits are the extremes of the parameter where the likelihood is within chi2 / 2 of its peak.
        inside = {"type": "ineq", "fun": lambda at: loss(best) + stats.chi2.ppf(0.5, 1) / 2 - loss(at)}
        ends = [
            optimize.minimize(lambda at, side=side, log=log: side * log(at), best, constraints=inside, tol=1e-9).x
            for side in (1, -1)
        ]
        expected = np.exp([log(at) for at in (best, *ends)])
        assert list(vars(getattr(found, name)).values()) == approx(expected, rel=1e-4)


@pytest.mark.parametrize(("fit", "module"), [(fit_weibull, weibull), (fit_lognormal, lognormal)])
def test_with_many_failures_the_quicker_limits_are_nearly_the_same(monkeypatch, fit, module):
    life = 80 * np.random.default_rng(1).weibull(2.5, 14_000)
    data = lifetimes(np.minimum(life, 60), life < 60)
    quick = fit(data).b10
    monkeypatch.setattr(module, "MANY_FAILURES", math.inf)
    full = fit(data).b10
    assert quick != full
    assert (quick.lower, quick.upper) == approx((full.lower, full.upper), abs=0.02 * (full.upper - full.lower))


def test_hazard_by_age_splits_time_at_risk_and_has_exact_limits():
    first, second, third = hazard_by_age(lifetimes([5, 8], [1, 0], [0, 4]), [0, 5, 10, 15])
    assert (first.exposure, first.failures, second.exposure, second.failures) == (6, 1, 3, 0)
    assert (first.lower, first.upper) == approx((0.025318 / 6, 5.571643 / 6), rel=1e-4)
    assert (second.hazard, second.lower, second.upper) == approx((0, 0, 3.688879 / 3))
    assert (third.hazard, third.upper) == (None, None)


@pytest.mark.parametrize("data", [lifetimes([], []), lifetimes([4, 9], [0, 0])])
def test_no_failures(data):
    assert [fit(data) for fit in FITS] == [NO_FAILURES] * 3
    assert kaplan_meier(data).steps == ()
    assert forecast(data, [10]) == NO_FAILURES


def test_one_failure_has_an_estimate_with_wide_limits():
    data = lifetimes([5, 10, 20], [1, 0, 0])
    shape = fit_weibull(data).shape
    assert shape.lower < 0.3 and shape.upper > 3
    assert kaplan_meier(data).at(5).survival == approx(2 / 3)


def test_only_the_oldest_unit_fails():
    data = lifetimes([5, 10, 20], [0, 0, 1])
    assert all("no finite estimate" in fit(data).reason for fit in (fit_weibull, fit_lognormal))
    assert fit_exponential(data).rate.value == approx(1 / 35)
    (step,) = kaplan_meier(data).steps
    assert (step.survival, step.lower, step.upper) == (0, None, None)


def test_a_unit_that_enters_as_another_fails_is_not_yet_at_risk_and_one_that_leaves_then_still_is():
    (step,) = kaplan_meier(lifetimes([10, 10, 30, 30], [1, 0, 0, 0], [0, 0, 0, 10])).steps
    assert step.at_risk == 3


def test_failures_straight_after_late_entry_have_no_finite_estimate():
    data = lifetimes([10.1, 10.2, 60, 70], [1, 1, 0, 0], [10, 10, 10, 10])
    assert fit_weibull(data) == fit_lognormal(data) == TOO_STEEP


def test_a_search_that_does_not_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr(weibull, "MOST_STEPS", 1)
    monkeypatch.setattr(lognormal, "TOLERANCE", 0)
    assert fit_weibull(SMALL) == fit_lognormal(SMALL) == NOT_CONVERGED


def test_a_thin_early_risk_set_is_noticed():
    assert kaplan_meier(lifetimes([2, 40] + [40] * 30, [1] + [0] * 31, [0, 0] + [15] * 30)).thin_until == 15
    assert kaplan_meier(lifetimes(range(1, 31), [1] * 30)).thin_until is None


@pytest.mark.parametrize("row", [(0, 1, 0), (5, 1, 5), (5, 0, 6), (5, 2, 0), (math.nan, 0, 0), (5, 0, -1)])
def test_impossible_rows_are_refused(row):
    with pytest.raises(ValueError):
        lifetimes(*([each] for each in row))


@given(st.lists(st.tuples(st.integers(0, 600), st.integers(1, 600), st.booleans()), min_size=1, max_size=8))
@pytest.mark.filterwarnings("error")
def test_no_probability_leaves_0_to_1_and_no_estimate_leaves_its_limits(rows):
    entry, length, event = np.array(rows).T
    data = lifetimes((entry + length) / 10, event, entry / 10)
    for step in kaplan_meier(data).steps:
        assert step.survival == 0 or 0 <= step.lower <= step.survival <= step.upper <= 1
    for fit in (fit(data) for fit in FITS):
        if not isinstance(fit, NoEstimate):
            assert (fit.b10.lower or 0) <= fit.b10.value <= (fit.b10.upper or math.inf)
            assert math.isfinite(fit.aic)
    if not isinstance(result := forecast(data, [0, 30, 120], draws=50), NoEstimate):
        assert ((result.chances >= 0) & (result.chances <= 1)).all()
        assert all(0 <= year.lower <= year.upper <= 3 and year.expected >= 0 for year in result.years)
