"""The status, the triangle and the DP. The limits here are typed from the tables, apart from the fixture."""

import csv
from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifestats.dissolved_gas import FAULT_GASES, GASES, Sample, screen
from lifestats.duval import likely_fault, zone
from lifestats.oil_condition import degree_of_polymerization, proposed_colour
from planning.oil.layouts import gas_limits
from tests.support import shared_data

LIMITS = gas_limits()
SEALED, BREATHING = {"o2": 10_000, "n2": 50_000}, {"o2": 10_001, "n2": 50_000}
# Table 1 sealed and breathing, then Table 2.
LEVELS = {
    "h2": "80/75/75/100 40 200 90",
    "ch4": "90/45/90/110 20 150/100/150/200 50/60/60/30",
    "c2h6": "90/30/90/150 15 175/70/175/250 40/30/40/40",
    "c2h4": "50/20/50/90 50/25/60/60 100/40/95/175 100/80/125/125",
    "c2h2": "1 2 2/2/2/4 7",
    "co": "900 500 1100 600",
    "co2": "9000/5000/10000/10000 5000/3500/5500/5500 12500/7000/14000/14000 7000/5000/8000/8000",
}
# Table 3 sealed and breathing, then Table 4 sealed (short, long) and breathing (short, long).
CHANGES = {
    "h2": (40, 25, 50, 20, 25, 10),
    "ch4": (30, 10, 15, 10, 4, 3),
    "c2h6": (25, 7, 15, 9, 3, 2),
    "c2h4": (20, 20, 10, 7, 7, 5),
    "co": (250, 175, 200, 100, 100, 80),
    "co2": (2500, 1750, 1750, 1000, 1000, 800),
}
DAY = date(2024, 6, 15)


def history(gas, values, days_apart=100, air=SEALED):
    days = (DAY - timedelta(days_apart * back) for back in reversed(range(len(values))))
    return [Sample(day, {gas: value, **air}) for day, value in zip(days, values, strict=True)]


def dated(gas, values):
    return [Sample(date.fromisoformat(day), {gas: value}) for day, value in values.items()]


def finding(samples, age=None):
    return screen(samples, LIMITS, age).findings[0]


@pytest.mark.parametrize("gas", LEVELS)
def test_a_level_equal_to_its_limit_passes_and_one_above_does_not(gas):
    cells = [list(map(float, cell.split("/"))) for cell in LEVELS[gas].split()]
    for half, air in ((0, SEALED), (1, BREATHING), (1, {}), (1, {"o2": 0, "n2": 0}), (1, {"n2": 50_000})):
        for column, age in ((0, None), (1, 0), (1, 9.99), (2, 10), (2, 30), (3, 30.01)):
            first, second = (cell[column % len(cell)] for cell in (cells[half], cells[2 + half]))
            levels = (first, first + 0.01, second, second + 0.01)
            assert [finding(history(gas, [ppm], air=air), age).status for ppm in levels] == [1, 2, 2, 3]


@pytest.mark.parametrize("gas", CHANGES)
def test_a_rise_equal_to_its_limit_passes(gas):
    for limit, air in zip(CHANGES[gas][:2], (SEALED, BREATHING), strict=True):
        assert finding(history(gas, [0.1, 0.1 + limit], air=air)).above == set()
        assert finding(history(gas, [0.1, 0.11 + limit], air=air)).above == {3}


@pytest.mark.parametrize("gas", CHANGES)
def test_a_rate_equal_to_its_limit_passes(gas):
    cases = ((SEALED, 100), (SEALED, 200), (BREATHING, 100), (BREATHING, 200))
    for limit, (air, days) in zip(CHANGES[gas][2:], cases, strict=True):
        for rate, status in ((limit, 1), (limit + 0.01, 3)):
            values = [rate * step * days / 365.25 for step in range(3)]
            assert finding(history(gas, values, days, air)).status == status


def test_any_rise_of_acetylene_is_half_a_ppm():
    assert finding(history("c2h2", [0.2, 0.69])).status == 1
    assert finding(history("c2h2", [0.2, 0.7])).above == {3}
    assert finding(history("c2h2", [0, 0.24, 0.48])).status == 1
    assert finding(history("c2h2", [0, 0.25, 0.5])).above == {4}


@pytest.mark.parametrize(
    ("first", "limit"),
    [("2024-02-16", None), ("2024-02-15", 25), ("2023-08-16", 25), ("2023-08-15", 10), ("2022-06-15", 10)],
)
def test_a_rate_needs_four_months_and_its_limit_falls_at_ten(first, limit):
    assert finding(dated("h2", {first: 1, "2024-05-01": 1, "2024-06-15": 1})).table_4 == limit


def test_a_rate_uses_at_most_six_samples_within_24_months():
    assert finding(dated("h2", {"2022-06-14": 1, "2024-01-01": 1, "2024-06-15": 1})).rate is None
    assert finding(history("h2", [999, 5, 5, 5, 5, 5, 5], 60)).rate == 0
    assert finding(history("h2", [999, 5, 5, 5, 5, 5], 60)).rate < 0


def test_changes_are_not_measured_across_processing_even_if_that_sample_has_no_gases():
    first, second, third = history("h2", [0, 2, 70])
    assert screen([first, second, third], LIMITS).status == 3
    assert screen([first, second, replace(third, after_processing=True)], LIMITS).status == 1
    assert screen([first, second, Sample(DAY - timedelta(9), {}, True), third], LIMITS).status == 1
    assert screen([first, replace(second, after_processing=True), third], LIMITS).status == 2


def test_the_worst_of_one_days_samples_decides():
    worse, better = Sample(DAY, {"h2": 500}), Sample(DAY, {"h2": 5})
    assert screen([worse, better], LIMITS).status == screen([better, worse], LIMITS).status == 3
    assert screen([worse, replace(better, after_processing=True)], LIMITS).status == 1


def test_the_reasons_and_what_is_missing():
    found = screen(dated("c2h4", {"2021-01-01": 200, "2022-01-01": 300, "2023-01-01": 400}), LIMITS, 35)
    assert (found.reasons, found.resample) == (["ethylene 400 ppm, limit 125, rising 100 a year"], False)
    assert found.missing == ["h2", "ch4", "c2h6", "c2h2", "co", "co2"]
    found = screen(history("h2", [5, 50]), LIMITS)
    assert (found.reasons, found.resample) == (["hydrogen 50 ppm, up 45 since the last sample (limit 40)"], True)
    assert screen([Sample(DAY, SEALED)], LIMITS) is None


PPM = st.floats(0, 3) | st.floats(0, 300) | st.floats(0, 20_000)
SAMPLES = st.builds(
    Sample,
    st.dates(date(2022, 1, 1), DAY),
    st.dictionaries(st.sampled_from([*GASES, "o2", "n2"]), PPM, min_size=1),
    st.sampled_from([False, False, False, True]),
)


@pytest.mark.slow
@settings(max_examples=400, deadline=None)
@given(st.lists(SAMPLES, min_size=1, max_size=8), st.sampled_from(FAULT_GASES), PPM, st.none() | st.floats(0, 60))
def test_more_of_a_fault_gas_never_lowers_the_status(samples, gas, more, age):
    *earlier, latest = sorted(samples, key=lambda each: each.day)
    level = latest.ppm.get(gas, 0)
    less, greater = (
        screen([*earlier, replace(latest, ppm={**latest.ppm, gas: ppm})], LIMITS, age) for ppm in (level, level + more)
    )
    assert greater.status >= less.status
    assert greater.is_severe >= less.is_severe


@pytest.mark.parametrize(
    ("ethylene", "acetylene", "expected"),
    [
        *((2, 0, "PD"), (2.1, 0, "T1"), (19.9, 3.9, "T1"), (20, 3.9, "T2"), (49.9, 3.9, "T2"), (50, 0, "T3")),
        *((50, 14.9, "T3"), (50, 15, "DT"), (19, 4, "DT"), (22.9, 12.9, "DT"), (22.9, 13, "D1"), (23, 13, "D2")),
        *((39.9, 13, "D2"), (40, 13, "DT"), (40, 28.9, "DT"), (40, 29, "D2"), (0, 100, "D1")),
    ],
)
def test_the_triangles_boundaries(ethylene, acetylene, expected):
    assert zone(100 - ethylene - acetylene, ethylene, acetylene) == expected


def test_the_triangle_names_103_of_the_117_inspected_faults():
    with (shared_data("tc10") / "cases.csv").open() as file:
        cases = list(csv.DictReader(file))
    named = [zone(*(float(case[gas] or 0) for gas in ("ch4", "c2h4", "c2h2"))) for case in cases]
    right = [name in case["inspected_fault"].split("/") for name, case in zip(named, cases, strict=True)]
    assert (sum(right), len(right)) == (103, 117)


def test_a_fault_is_named_only_where_one_of_its_three_gases_is_high():
    def fault(**ppm):
        return likely_fault(screen([Sample(DAY, ppm)], LIMITS))

    assert fault(ch4=5, c2h4=20, c2h2=0, co=5000) is None
    assert fault(ch4=5, c2h4=200, c2h2=0) == "T3"
    assert fault(ch4=5, c2h4=200) is None
    assert zone(0, 0, 0) is None


def test_chendongs_relation():
    assert [round(degree_of_polymerization(ppm)) for ppm in (0.1, 1, 5)] == [717, 431, 232]
    assert degree_of_polymerization(0) is None


def test_the_proposed_colour():
    def colour(gas, values, dp=None):
        return proposed_colour(screen(history(gas, values), LIMITS), dp)

    assert [colour("h2", [ppm]) for ppm in (80, 81, 201)] == ["green", "blue", "yellow"]
    assert (colour("h2", [100, 200, 300]), colour("co", [1000, 2000, 3000])) == ("red", "yellow")
    assert [colour("h2", [1], dp) for dp in (400, 399, 250, 249)] == ["green", "yellow", "yellow", "red"]
    assert (proposed_colour(None, 800), proposed_colour(None, 300)) == (None, "yellow")
