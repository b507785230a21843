import pytest

from lifestats.comparing import trend
from tests.support import command, report

PERIOD = ("--from", "2000", "--to", "2009")


def test_example_3_finds_a_rise_and_tests_it_age_for_age(fleet):
    found = report("example3", *PERIOD)
    expected = trend([(count, 32) for count in (0, 1, 0, 0, 2, 2, 2, 2, 3, 3)])
    assert found["trend"]["change_per_year"] == pytest.approx(expected.estimate - 1)
    assert found["trend"]["verdict"] == "rising" and "Age for age" in found["summary"]
    assert found["age_adjusted_trend"]["lower"] < 1 < found["age_adjusted_trend"]["upper"]


@pytest.mark.parametrize("last", ["2000", "2001", "2004"])
def test_few_failures_tell_nothing(fleet, last):
    found = report("example3", "--from", "2000", "--to", last)
    assert found["trend"]["verdict"] == "too_few" and "too few failures" in found["summary"]


def test_the_moving_rate_pools_five_years(fleet, engineer):
    rows = report("example3", "--from", "1998", "--to", "2004")["rows"]
    assert [row["moving_rate"] for row in rows] == [*[None] * 4, 1 / 120, 1 / 140, 3 / 160]
    cell = engineer.get("/reports/example3/?from=2000&to=2009").context["parts"][0]["table"]["rows"][6][-1]
    behind = engineer.get(cell["url"]).context
    assert (behind["failure_count"], behind["labels"]) == (6, ["Years: 2002–2006"])


def test_the_new_column_comes_last(fleet):
    heading = command("report", "example3", "--format", "csv")[0].splitlines()[0]
    assert heading.endswith("group,units,service_years,failures,rate,upper_limit,moving_rate")
