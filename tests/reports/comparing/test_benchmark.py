"""Major failures beside CIGRE's surveys."""

import pytest
from scipy.stats import chi2

from reports.comparing.surveys import Comparison
from tests.support import command, load, report, shared_data, words

DECADE = ("--from", "2000", "--to", "2009")


@pytest.fixture
def outages(cast):
    """From 2000 to 2009, 80 substation units and 20 step-up units serve 1,000 years. Five of ten reports are major."""
    units = [{"serial": n, "in_service": "1990", "application": "unit" if n < 20 else ""} for n in range(100)]
    load("population", "North", units)
    reports = [
        {"total_outage_days": 7.5},
        {"reason": 2, "waiting_days": 4, "repair_days": 4},
        {"total_outage_days": 2, "where_repaired": "Repair shop"},
        {"where_repaired": "Factory", "repaired_by": 1, "total_outage_days": 1},
        {"disposition": "Scrapped", "failure_date": "2009-12-31"},
        {"total_outage_days": 7, "where_repaired": "On site"},
        {"disposition": "Repaired"},
        {"reason": 2},
        {"reason": 3, "total_outage_days": 30},
        {"total_outage_days": 30, "failure_date": "1999-01"},
    ]
    rows = [{"serial": n, "failure_date": "2005-06", "reason": 1, **each} for n, each in enumerate(reports)]
    load("failures", "North", rows)


def test_major_failures_against_both_surveys(outages):
    found = report("benchmark", *DECADE)
    assert (round(found["service_years"], 1), found["major_failures"], found["undecided"]) == (1000, 5, 2)
    for survey, expected in zip(found["surveys"], (800 * 0.0053 + 200 * 0.0095, 3), strict=True):
        limits = chi2.ppf(0.025, 2 * 5) / 2, chi2.ppf(0.975, 2 * 7 + 2) / 2
        figures = [survey[key] for key in ("expected", "ratio", "ratio_if_all_major", "lower", "upper")]
        assert figures == pytest.approx([expected, *(each / expected for each in (5, 7, *limits))], rel=1e-4)
    assert "not clearly different from that of either" in found["summary"]
    assert "With 2 outages of no stated length, there may have been up to 7 (0.70 %)." in found["summary"]


def test_the_page_links_each_count_to_its_reports(outages, signed_in):
    viewer = signed_in("viewer")
    page = viewer.get("/reports/benchmark/?from=2000&to=2009")
    assert "“Major” is our approximation" in words(page)
    major, undecided = page.context["parts"][0]["table"]["rows"][0][4:6]
    assert [viewer.get(cell["url"]).context["failure_count"] for cell in (major, undecided)] == [5, 2]
    assert viewer.get("/reports/benchmark.svg").status_code == 200
    assert report("benchmark", "--as", "rival")["major_failures"] == 0


def test_a_fleet_with_no_recorded_failure_is_not_called_better(cast):
    assert report("benchmark")["surveys"][0]["ratio"] is None
    load("population", "North", [{"serial": n, "in_service": "1950", "h_kv": 34.5} for n in range(50)])
    found = report("benchmark")
    assert found["summary"].startswith("No failure has ever been recorded")
    assert "below" not in found["summary"]
    assert "units under 69 kV" in found["warnings"][-1]


@pytest.mark.slow
def test_the_us_fleet(cast):
    data = shared_data("us-fleet")
    for kind in ("population", "failures"):
        command("load", kind, data / f"{kind}.csv", "--org", "North")
    command("org", "set", "North", "--records-from", "1979-07")
    found = report("benchmark")
    assert (round(found["service_years"], 1), found["major_failures"], found["undecided"]) == (15240.3, 55, 0)
    assert [round(each["expected"], 1) for each in found["surveys"]] == [80.8, 45.7]
    assert found["verdict"].endswith("below that of CIGRE 2015, and not clearly different from that of CIGRE 2024.")


def test_a_limit_that_rounds_to_one_says_on_which_side_it_lies():
    def said(lower, upper):
        return " ".join(Comparison("CIGRE 2015", "", 10, lower=lower, upper=upper).close_calls)

    assert said(0.998, 1.7) == "For CIGRE 2015, the lower limit of the ratio rounds to 1.00, but is just under 1."
    assert "just over 1" in said(1.002, 1.7) and "upper limit" in said(0.4, 0.998) and not said(0.98, 1.02)
