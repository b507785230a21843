import numpy as np
import pytest

from lifestats.silence import silences

EVEN = dict.fromkeys(range(1980, 2000), 100.0)


def runs(service, failures):
    return [(each.first, each.last) for each in silences(service, failures)]


def test_one_silent_year():
    (found,) = silences(EVEN, dict.fromkeys(EVEN, 10) | {1990: 0})
    # All 190 failures miss a twentieth of the service. There are 20 years, 18 first runs and 18 last runs.
    assert (found.first, found.last, found.expected) == (1990, 1990, 10)
    assert found.p_value == pytest.approx(56 * 0.95**190)


def test_the_number_of_tests_is_allowed_for():
    assert 0.95**114 < 0.01
    assert runs(EVEN, dict.fromkeys(EVEN, 6) | {1990: 0}) == []


def test_both_ends_and_the_middle():
    failures = dict.fromkeys(range(1984, 1998), 20) | {1990: 1}
    assert runs(EVEN, failures) == [(1980, 1983), (1990, 1990), (1998, 1999)]


@pytest.mark.parametrize("service", [{}, {1990: 5.0}, EVEN, {1990: 0.0, 1991: 1.0}])
def test_no_failures_give_nothing_to_compare_with(service):
    assert runs(service, {}) == []


@pytest.mark.slow
@pytest.mark.parametrize("units", [30, 300, 3000])
def test_it_rarely_fires_on_a_steady_fleet(units):
    random = np.random.default_rng(units)
    service = {1980 + age: units * (age + 10) / 50 for age in range(40)}
    fleets = random.poisson(0.01 * np.array(list(service.values())), (1000, 40))
    alarms = sum(bool(silences(service, dict(zip(service, counts.tolist(), strict=True)))) for counts in fleets)
    assert alarms <= 10


def test_it_usually_finds_a_silent_first_decade():
    service = dict.fromkeys(range(1980, 2020), 200.0)
    fleets = np.random.default_rng(1).poisson(2, (200, 30))
    found = [runs(service, dict(enumerate(counts.tolist(), start=1990))) for counts in fleets]
    assert sum(bool(each) and each[0][0] == 1980 and 1989 <= each[0][1] <= 1993 for each in found) >= 190
