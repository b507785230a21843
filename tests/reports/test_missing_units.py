"""What a rate says while earlier units wait to be added. The case is tests/cases/succession."""

from uuid import uuid4

import pytest
from django.urls import reverse

from outage_log.earlier_units.adding import add_earlier_units
from tabular.partial_date import PartialDate
from tests.support import ROOT, command, load, report, words

pytestmark = pytest.mark.one_database
CASE = ROOT / "tests" / "cases" / "succession"
DECADE = ("--org", "North", "--from", "2010", "--to", "2019")


@pytest.fixture
def logged(cast):
    cast.north.records_from = PartialDate(2010, 1)
    cast.north.save()
    load("population", "North", (CASE / "register.csv").read_bytes())
    load("log", "North", (CASE / "log.csv").read_bytes())


def call_forced(*references):
    command("triage", "set", *references, "--verdict", "forced", "--org", "North")


def test_a_rate_leads_with_the_offer_until_it_is_settled(logged, cast, engineer):
    call_forced("E1", "E2", "E3", "E4")
    # The offers span 5 years and 2 months at Elm T2, and 7 years at Oak T3: 4 failures in 19.83 + 12.17 years.
    assert report("example1", *DECADE)["summary"].startswith(
        "The register lacks the earlier units at 2 positions, so these figures leave out their service and 3 forced "
        "outages. With them the rate would be 12.5 % a year."
    )
    for name in ("forecast", "risk"):
        assert report(name, "--org", "North")["warnings"][0].startswith("The register lacks the earlier units at 2")
    for route in ("home", "review"):
        assert "The register lacks the earlier units at 2 positions" in words(engineer.get(reverse(route)))

    add_earlier_units(cast.engineer, cast.north, uuid4())
    settled = report("example1", *DECADE)
    assert "The register lacks" not in settled["summary"]
    assert settled["total"]["service_years"] == pytest.approx(31)
    # Oak T4 would add its 8 years before 2018.
    assert settled["rate_if_newer_units_replaced"] == pytest.approx(4 / (31 + 8))
    assert "the rate would be 10.3 % a year" in settled["summary"]


def test_only_the_offers_of_the_selected_years_and_units_count(logged):
    call_forced("E1", "E2", "E3", "E4")
    assert "The register lacks" not in report("example1", "--org", "North", "--from", "2018")["summary"]
    of_oak = report("example1", *DECADE, "--where", "station = Oak")["summary"]
    assert "at 1 position, so these figures leave out their service and 2 forced outages" in of_oak


@pytest.mark.parametrize(("more", "has_limit"), [(0, True), (6, False)])
def test_the_limit_is_not_quoted_if_the_failures_left_out_would_pass_it(logged, more, has_limit):
    """One failure in 19.83 years has a limit of 23.9 %. With the offers it is 4, or else 10, in 32 years."""
    rows = [f"M{n},T3,Oak,2013-0{n + 1}-01,2013-0{n + 1}-02,Forced\n" for n in range(more)]
    if rows:
        load("log", "North", "reference,user_id,station,start,end,kind\n" + "".join(rows))
    call_forced("E1", "E2", "E3", "E4", *(f"M{n}" for n in range(more)))
    for name in ("example1", "example3"):
        assert ("no worse than" in report(name, *DECADE)["summary"]) == has_limit


def test_nobody_else_learns_of_an_offer(logged, signed_in):
    for name in ("maker", "rival"):
        assert "The register lacks" not in words(signed_in(name).get(reverse("report", args=["example1"])))


@pytest.mark.parametrize("failed", ["2012-06-01", "2015-03-02"])
def test_the_pool_s_rate_finds_an_offer_that_only_a_list_of_failures_shows(cast, failed):
    """The second date is in the month of the in-service date, so the ledger gives it to the new unit."""
    place = {"station": "Elm", "user_id": "T2", "serial": "900"}
    load("population", "South", [{**place, "in_service": "2015-03-20"}])
    load("failures", "South", [{**place, "failure_date": failed, "reason": 1}])
    assert "The register lacks the earlier units at 1 position" in report("example1")["summary"]
