import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from reports.catalogue import CATALOGUE
from tests.support import load_ledger_cases


@pytest.fixture
def fleet(cast):
    cast.acme.aliases.create(name="Example Works", key="exampleworks")
    load_ledger_cases("North")


def test_lists_agree_with_the_pages(api, engineer, fleet):
    for kind, query in [
        ("units", {}),
        ("units", {"state": "1", "sort": "-in_service"}),
        ("units", {"voltage_class": "230", "sort": "mva"}),
        ("units", {"q": "1"}),
        ("failures", {"counts": "no", "sort": "-outage_days"}),
        ("failures", {"reason": "1", "since": "1986", "sort": "standing"}),
        ("deenergizations", {"sort": "-serial"}),
    ]:
        rows = engineer.get(reverse(kind), query).context["table"].page.object_list
        assert api.column(kind, "id", **query) == [str(row.record.uid) for row in rows] != [], query


def test_pages_cover_every_record_once(api, fleet):
    url, seen = "/api/v1/units/?page_size=4&sort=h_kv", []
    while url:
        page = api.client.get(url).json()
        assert len(page["results"]) <= 4
        url, seen = page["next"], seen + [row["id"] for row in page["results"]]
    assert sorted(seen) == sorted(api.column("units", "id"))
    assert len(seen) == page["count"] > 8
    assert api.get("units", page=99).status_code == 404


def test_records_of_one_unit(api, fleet, stored):
    for kind in ("installations", "failures", "deenergizations"):
        assert api.column(kind, "id", unit=stored["units"]) == [stored[kind]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["engineer", "maker"])
def test_a_page_takes_a_fixed_number_of_queries(api_as, fleet, stored, name):
    api = api_as(name)
    for kind in stored:
        api.get(kind)
        with CaptureQueriesContext(connection) as one:
            assert len(api.column(kind, "id", page_size=1)) == 1
        with CaptureQueriesContext(connection) as many:
            assert len(api.column(kind, "id")) > 5
        assert len(many) == len(one) <= 7


@pytest.mark.slow
@pytest.mark.parametrize("user", ["engineer", "rival", "maker", "analyst"])
def test_every_report_is_its_pages_download(api_as, signed_in, fleet, user):
    api, browser = api_as(user), signed_in(user)
    query = {"from": "1984", "to": "1990"}
    names = [name for name, each in CATALOGUE.items() if each.for_makers or user != "maker"]
    assert [each["name"] for each in api.get("reports").json()] == names
    for name in (name for name in names if not CATALOGUE[name].page):
        download = browser.get(reverse("report_download", args=[name, "json"]), query)
        assert api.get(f"reports/{name}", **query).json() == download.json()


def test_report_parameters(api, fleet):
    found = api.get("reports/rates", by="year", confidence=90, include_overloaded="true").json()["parameters"]
    assert (found["by"], found["confidence"], found["include_overloaded"]) == (["year"], 90, True)
    bad = {"confidence": "nan", "include_overloaded": "no", "form": "1984", "by": "year"}
    assert api.get("reports/example1", **bad).json()["errors"].keys() == bad.keys()
