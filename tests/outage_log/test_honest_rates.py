import io

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from reports.quality import serious
from tests.outage_log.support import example1, judge, load_case, load_rows
from tests.support import command, load, report, words


def test_a_register_alone_says_first_that_no_failure_was_ever_recorded(register, engineer):
    document = example1()
    assert document["summary"].startswith("No failure has ever been recorded")
    assert document["warnings"][0].startswith("No failure has ever been recorded")
    # With no failures, the 95 % limit is -ln(0.05) / T.
    assert document["total"]["upper_limit"] == pytest.approx(2.995732 / 60)
    assert "No failure has ever been recorded" in command("report", "example3", "--format", "csv")[0]
    page, home = words(engineer.get("/reports/example1/")), words(engineer.get("/"))
    assert page.index("No failure has ever been recorded") < page.index("% confidence, the rate")
    assert "No failure has ever been recorded" in home and "%" not in home


@pytest.mark.slow
def test_every_report_on_failures_says_it_first(case):
    for name in ("example2", "defects", "reliability", "life", "adjusted", "families"):
        document = report(name, "--from", 2015, "--to", 2024)
        assert document["summary"].startswith("No failure has ever been recorded")
        # Example 2 covers the three units of over 50 MVA.
        assert document["unreviewed"] == (5 if name == "example2" else 11)
    assert document["rate_if_unplanned_failed"] == pytest.approx(8 / 58.75)


def test_a_workbook_has_the_caveats_above_its_table(case, engineer):
    content = engineer.get(reverse("report_download", args=["example1", "xlsx"])).content
    cells = [
        str(row[0])[:16]
        for row in CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    ]
    assert cells.index("No failure has e") < cells.index("11 log entries i") < cells.index("Voltage class (k")


def test_a_manufacturer_learns_nothing_of_the_log_or_of_other_makers_failures(register):
    load("population", "North", [{"serial": "S", "in_service": "2000-03"}])
    before = report("example1", "--as", "maker")
    assert before["summary"].startswith("No failure of your units has ever been recorded")
    load("log", "North", [{"serial": "S", "start": "2020-01-01 10:00", "end": "2020-01-01 11:00"}])
    load_case()
    judge("forced", "E-101")
    assert report("example1", "--as", "maker") == before


def test_the_link_beside_the_count_lists_the_entries_of_the_period(case, engineer):
    page = engineer.get("/reports/example1/?from=2016-08&to=2020-02")
    (address,) = [warning.link.url for warning in page.context["report"].warnings if warning.link]
    assert "5 log entries in this period" in words(page)
    assert engineer.get(address).context["table"].paginator.count == 5


def test_a_period_without_failures_is_not_doubted_if_others_have_some(case):
    judge("forced", "E-101")
    assert report("example1", "--from", 2017, "--to", 2017)["summary"].startswith("No forced outages in 6.0")


def test_a_report_gives_the_unreviewed_entries_and_the_rate_if_the_unplanned_ones_failed(case):
    document = example1()
    assert (document["unreviewed"], document["unreviewed_unplanned"]) == (11, 8)
    assert document["rate_if_unplanned_failed"] == pytest.approx(8 / 58.75)
    assert "If each of the 8 unplanned ones were a failure, the rate would be 13.6 % a year." in document["summary"]
    assert report("example3", "--from", 2016, "--to", 2016)["unreviewed"] == 2
    assert report("rates", "--where", "station=Quarry")["unreviewed"] == 3
    assert report("example1", "--as", "rival")["unreviewed"] == 0
    assert report("example1", "--as", "maker")["unreviewed"] is None
    assert "2 unreviewed log entries" in command("returns", "show", "North", "--through", "2020-12")[0]


def test_an_entry_that_could_not_count_does_not_raise_the_rate(register):
    load_rows("Before the records,4001,2010-01-01,2010-01-01,Forced,,,", "B,4001,2020-01-01,2020-01-01,Forced,,,")
    document = report("example1")
    assert (document["unreviewed"], document["unreviewed_unplanned"]) == (2, 1)


@pytest.mark.parametrize("checked_in_full", [5000, 2])
def test_a_serious_finding_comes_first_until_it_is_mended(case, monkeypatch, checked_in_full):
    monkeypatch.setattr(serious, "MAX_CHECKED_IN_FULL", checked_in_full)
    judge("forced", "E-101")
    load("population", "North", [{"serial": f"S{number}"} for number in range(4)])
    assert example1()["summary"].startswith("These figures may mislead. Data quality finds: no in-service date.")
    load("population", "North", [{"serial": f"S{number}", "in_service": f"200{number}-03"} for number in range(4)])
    assert example1()["summary"].startswith("One forced outage")


def test_data_quality_notices_dates_heaped_on_1_january(cast, engineer):
    days = [*(f"{year}-01-01" for year in range(1990, 1996)), *(f"{year}-05-17" for year in range(1990, 1999))]
    load("population", "North", [{"serial": day, "in_service": day} for day in days[2:]])
    assert "like" not in words(engineer.get("/quality/new-year/")).partition("To mend it")[2]
    load("population", "North", [{"serial": day, "in_service": day} for day in days])
    page = words(engineer.get("/quality/new-year/"))
    assert page.count("like 6 of the 15 that have a day") == 6 and "3 service years" in page


def test_data_quality_cites_no_other_years_where_there_are_none(cast, engineer):
    load("population", "North", [{"serial": number, "in_service": f"{1950 + number % 9}-03"} for number in range(60)])
    for said in (words(engineer.get("/quality/")), command("quality")[0]):
        assert "implausibly few" in said and "other years" not in " ".join(said.split())
