"""The header's search box."""

import pytest

from failures.models import Failure
from tests.exchange.importing.registers import register, undo
from tests.support import load, unit, words


@pytest.fixture
def records(cast):
    places = [("A-1", "Mill Road", "T1"), ("A-10", "Mill Road", "T2"), ("A-11", "Évry", "T1")]
    load("population", "North", [{"serial": s, "station": at, "user_id": n, "in_service": 1990} for s, at, n in places])
    load("population", "South", [{"serial": "S-9", "station": "Mill Road", "user_id": "T2", "in_service": 1990}])
    load("failures", "North", [{"serial": "A-10", "failure_date": 2001, "reason": 1, "reference": "WO-77"}])


def search(client, text):
    return client.get("/search/", {"q": text})


def test_an_exact_match_opens_its_record(records, engineer):
    for text, serial in {
        " a-1 ": "A-1",
        "acme A-1": "A-1",
        "t2": "A-10",
        "mill  road t1": "A-1",
        "ÉVRY T1": "A-11",
    }.items():
        assert search(engineer, text).url == unit(serial).get_absolute_url(), text
    assert search(engineer, "wo-77").url == Failure.objects.get().get_absolute_url()


def test_other_matches_are_listed(records, engineer):
    page = words(search(engineer, "mill"))
    assert "2 transformers Mill Road T1 Acme A-1 · In service" in page and "1 failure Mill Road T2 2001" in page
    assert "2 transformers" in words(search(engineer, "T1"))


def test_a_long_answer_leads_to_the_list_and_has_its_exact_matches_first(cast, engineer):
    load("population", "North", [{"serial": f"{n:02}", "user_id": f"T1{n}", "station": "Yard"} for n in range(12)])
    load("population", "North", [{"serial": f"Z{n}", "user_id": "T1", "station": f"Far {n}"} for n in range(2)])
    page = search(engineer, "t1")
    assert "14 transformers Far 0 T1" in words(page) and b'href="/units/?q=t1">All 14' in page.content


def test_nobody_finds_what_they_may_not_see(records, signed_in):
    hidden = {"rival": ("A-1", "WO-77"), "other_maker": ("A-1",), "maker": ("T2", "Mill Road T1", "WO-77")}
    for name, texts in hidden.items():
        for text in texts:
            assert "No transformer or failure has all these words" in words(search(signed_in(name), text))
    assert search(signed_in("maker"), "A-1").url == unit("A-1").get_absolute_url()
    assert "Mill Road" not in words(search(signed_in("maker"), "acme"))


@pytest.mark.parametrize(
    ("text", "status"), [("", 200), ("\u200b", 200), ("<b>%_\"'", 200), ("a\0", 400), ("x" * 201, 400)]
)
def test_odd_text_is_answered(records, engineer, text, status):
    page = search(engineer, text)
    assert page.status_code == status and b"<b>" not in page.content
    assert "type a serial" in words(page) or page.context["lists"]


def test_a_cause_a_location_or_a_visible_utility_leads_to_its_list(records, cast, signed_in):
    def lists(name, text):
        return search(signed_in(name), text).context["lists"]

    assert lists("engineer", "lightning") == [("Failures with the cause “Lightning”", "/failures/?causes=18")]
    assert [url for _, url in lists("engineer", "Bush")] == [f"/failures/?locations={code}" for code in (1, 2, 3)]
    assert f'href="/units/?utility={cast.north.uid}">Transformers of North' in search(signed_in("maker"), "north").text
    assert lists("other_maker", "north") == lists("rival", "north") == lists("engineer", "%") == []


def test_only_its_own_utility_finds_a_station_by_a_former_name(cast, engineer, client):
    load("population", "South", [{"serial": "S-9", "station": "Larch", "user_id": "T2", "in_service": 1990}])
    register("2019-01-01", "Old Fir,T1,Acme,1,1980", "Oak,T1,Acme,2,1980")
    register("2022-01-01", "Larch,T1,Acme,1,1980", "Oak,T1,Acme,2,1980", flags=["--place-changes", "renamed"])
    for text in ("Old Fir", "fir"):
        assert [found.unit for found in search(engineer, text).context["stations"]] == [unit("1")]
    client.force_login(cast.rival)
    assert search(client, "Old Fir").context["stations"] == []
    undo()
    assert [found.station for found in search(engineer, "Old Fir").context["stations"]] == ["Old Fir"]
