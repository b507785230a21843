"""tests/cases/ledger, for 1984 to 1990. Each unit is at a station of its own name."""

import csv

import pytest
from pytest import approx

from tests.support import CASES, groups, left_out, report

PERIOD = ("--from", "1984", "--to", "1990")
pytestmark = pytest.mark.usefixtures("cases")


def test_every_unit_has_its_expected_service_and_failures():
    rows = groups(report("rates", "--by", "station", "--org", "North", *PERIOD))
    with (CASES / "ledger" / "expected.csv").open() as file:
        expected = list(csv.DictReader(file))
    assert len(expected) == 22
    for case in expected:
        row = rows.get(case["serial"], {"service_years": 0, "failures": 0})
        found = (row["service_years"] * 12, row["failures"])
        assert found == (approx(float(case["service_months"])), int(case["failures"])), case["shows"]


def test_example_1():
    result = report("example1", *PERIOD)
    total, rows = result["total"], groups(result)
    assert (total["units"], total["failures"]) == (20, 8)
    assert (round(total["service_years"], 6), round(total["upper_limit"], 6)) == (94.458333, 0.152815)
    assert (rows["230"]["units"], round(rows["230"]["service_years"], 6)) == (12, 44.708333)
    assert list(rows) == ["69", "115", "138", "161", "230", "345", "500", "765", "Other", "Not stated"]
    assert rows["765"] == {
        "group": "765",
        "units": 0,
        "service_years": 0,
        "failures": 0,
        "rate": None,
        "upper_limit": None,
    }
    for figure in ("units", "service_years", "failures"):
        assert sum(row[figure] for row in rows.values()) == approx(total[figure])


def test_example_2():
    result = report("example2", *PERIOD)
    rows = groups(result)
    assert result["total"]["failures"] == 7
    assert {name: row["failures"] for name, row in rows.items()} == {
        "X bushing": 1,
        "H winding": 3,
        "X winding": 1,
        "LTC": 3,
    }
    assert (rows["LTC"]["code"], rows["LTC"]["forced"], rows["LTC"]["scheduled"]) == (19, 2, 1)
    # L11's 10 days, L19's 45 and L10's 181.
    assert rows["LTC"]["downtime"] == {
        "up_to_1": 0,
        "over_1_to_30": 1,
        "over_30_to_180": 1,
        "over_180": 1,
        "not_stated": 0,
    }
    # L13 is rated 30/40/50, which is not over 50.
    assert left_out(result)["outside_mva_range"] == (1, 6, 2)


def test_example_3():
    rows = groups(report("example3", *PERIOD))
    assert {year: row["failures"] for year, row in rows.items()} == {
        "1984": 0, "1985": 0, "1986": 5, "1987": 0, "1988": 1, "1989": 1, "1990": 1,
    }  # fmt: skip
    # In 1984: fourteen units all year, and L06 from February.
    assert (rows["1984"]["units"], rows["1984"]["service_years"]) == (15, approx(14 + 11 / 12))
    assert sum(row["service_years"] for row in rows.values()) == approx(94.458333)


def test_a_rate_by_location_divides_by_all_the_service():
    result = report("rates", "--by", "location", *PERIOD)
    rows = groups(result)
    assert {name: row["failures"] for name, row in rows.items()} == {
        "H bushing": 1, "X bushing": 1, "H winding": 3, "X winding": 2, "LTC": 2,
    }  # fmt: skip
    assert result["total"]["failures"] == 8
    assert (rows["LTC"]["units"], rows["LTC"]["rate"]) == (20, approx(2 / 94.458333))


def test_periods_are_cut_to_the_report():
    rows = groups(report("rates", "--by", "period", *PERIOD))
    assert {name: row["failures"] for name, row in rows.items()} == {"1984": 0, "1985–1989": 7, "1990": 1}


def test_two_dimensions():
    rows = groups(report("rates", "--by", "voltage_class", "--by", "year", *PERIOD))
    assert (rows["138 / 1985"]["service_years"], rows["230 / 1986"]["failures"]) == (0.5, 5)
    assert sum(row["service_years"] for row in rows.values()) == approx(94.458333)
    by_location = groups(report("rates", "--by", "location", "--by", "voltage_class", *PERIOD))
    assert by_location["LTC / 230"]["rate"] == approx(2 / 44.708333)


def test_what_is_left_out():
    found = left_out(report("example1", *PERIOD))
    assert found.pop("outside_period")[2] == 1
    assert found == {
        "defect": (0, 0, 1),
        "scheduled_outage": (0, 0, 1),
        "overloaded": (1, 7, 1),
        "untanked": (1, 5, 1),
        "during_installation": (0, 0, 1),
        "not_installed": (2, 2, 0),
        # L04 and L05 four months each, L06 one, L10 six and L21 twenty-four.
        "deenergized": (5, approx(39 / 12), 0),
        "not_observed": (1, 4, 1),
        "no_in_service_date": (1, 0, 0),
    }


@pytest.mark.parametrize(("option", "years"), [("--include-overloaded", 7), ("--include-untanked", 4)])
def test_options_bring_units_back(option, years):
    total = report("example1", option, *PERIOD)["total"]
    assert (total["service_years"], total["failures"]) == (approx(94.458333 + years), 9)


def test_mva_ranges_adjoin():
    small = report("example1", "--mva-up-to", "50", *PERIOD)["total"]
    large = report("example1", "--mva-over", "50", *PERIOD)["total"]
    assert (small["units"], small["service_years"], large["units"]) == (1, 6, 19)
