"""A station's page, a unit's neighbours, and the search for stations and former positions."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from exchange.models import Token
from population.models import Installation
from tests.population.extras import put
from tests.support import load, table_rows, unit, words

COLUMNS = ("serial", "station", "user_id", "in_service", "removed")
AWKWARD = '<b>Élm/../? #%&"'


def load_stays(*stays, org="North"):
    load("population", org, [dict(zip(COLUMNS, stay, strict=True)) for stay in stays])


def address(serial):
    return f"/stations/{unit(serial).installations.earliest('in_service').uid}/"


@pytest.fixture
def elm(cast):
    load_stays(
        ("old", "Elm", "T2", "1970", "1990-05-01"),
        ("mover", "Elm", "T2", "1991-02-01", "2000-01-10"),
        ("mover", "Oak", "T7", "2001-01-01", ""),
        ("new", "ELM", "T2", "2000-01-10", ""),
        ("gone", "Elm", "T10", "1980", "2010-01-01"),
        ("loose", "Elm", "", "1985", ""),
    )
    load_stays(("theirs", "Elm", "T2", "1970", ""), org="South")
    put(unit("gone").installations.get(), {"removed_assumed": True, "in_service_assumed": True})
    dates = ("1995-06-07", "2005-06-07")
    load("failures", "North", [{"serial": "mover", "failure_date": when, "reason": 1} for when in dates])
    entries = [("mover", "1996-01-02", "Owl"), ("mover", "2006-01-02", "Squirrel"), ("gone", "2012-01-02", "Sleet")]
    load("log", "North", [{"serial": serial, "start": start, "cause": cause} for serial, start, cause in entries])
    return address("old")


def test_each_position_has_its_units_gaps_failures_and_log(elm, engineer):
    page = engineer.get(elm)
    assert [row[:3] for row in table_rows(page) if row[0] != "Unit"] == [
        ["Acme old", "1970", "1990-05-01"],
        ["No unit on record", "1990-05-01", "1991-02-01"],
        ["Acme mover", "1991-02-01", "2000-01-10"],
        ["Acme new", "2000-01-10", "Today"],
        ["Acme gone", "1980 or before, assumed", "2010-01-01 assumed"],
        ["No unit on record", "2010-01-01", "Today"],
        ["Acme loose", "1985", "Today"],
    ]
    said = words(page)
    assert "2 positions · 2 units here today · also written ELM" in said
    assert "1995-06-07" in said and "Owl" in said
    assert "2005-06-07" not in said and "Squirrel" not in said
    assert "On the record of Acme gone, which was not in service then" in said


def test_a_position_says_that_an_earlier_unit_is_on_offer(cast, engineer):
    load_stays(("new", "Elm", "T1", "2000", ""), ("other", "Oak", "T1", "2000", ""))
    load("log", "North", "station,user_id,start\nElm,T1,1995-01-02\n")
    assert "point to an earlier unit here" in words(engineer.get(address("new")))
    assert "point to an earlier unit here" not in words(engineer.get(address("other")))


def test_only_the_owner_and_the_staff_see_a_station_or_a_neighbour(cast, elm, signed_in):
    cast.north.shares_details = True
    cast.north.save()
    readers = ("viewer", "analyst", "rival", "maker")
    assert [signed_in(name).get(elm).status_code for name in readers] == [200, 200, 404, 404]
    mover = unit("mover").get_absolute_url()
    said = words(signed_in("viewer").get(mover))
    assert "Before it Acme old, until 1990-05-01" in said and "After it Acme new, from 2000-01-10" in said
    assert "Before it" not in words(signed_in("maker").get(mover))
    for path in (mover, "/units/", "/search/?q=elm"):
        assert "/stations/" in signed_in("viewer").get(path).text
        assert "/stations/" not in signed_in("maker").get(path).text


def test_any_name_has_a_page_and_stays_text(cast, engineer):
    load_stays(("odd", AWKWARD, "<i>", "1970", ""))
    page = engineer.get(address("odd"))
    assert AWKWARD in words(page) and "<b>É" not in page.text and "<i>" not in page.text
    for path in ("/units/", unit("odd").get_absolute_url(), "/search/?q=élm"):
        text = engineer.get(path).text
        assert address("odd") in text and "<b>É" not in text
    engineer.post(f"/units/{unit('odd').uid}/withdraw/", {"version": unit("odd").version})
    assert "No unit is on record at this station any more" in words(engineer.get(address("odd")))
    assert engineer.get("/units/?withdrawn=yes").status_code == 200


def test_a_large_station_takes_no_more_queries(elm, engineer):
    def queries():
        with CaptureQueriesContext(connection) as made:
            page = engineer.get(elm)
        return len(made), words(page)

    before, _ = queries()
    load_stays(*((f"n{number}", "Elm", f"B{number}", "1990", "") for number in range(12)))
    load(
        "log",
        "North",
        [{"serial": "n0", "start": f"{year}-03-04", "end": f"{year}-03-05"} for year in range(1991, 2011)],
    )
    after, said = queries()
    assert after <= before and "14 older" in said


@pytest.mark.parametrize("path", ["/search/", "/units/", "/failures/new/"])
def test_a_search_finds_a_unit_by_a_former_position(elm, engineer, path):
    said = words(engineer.get(path, {"q": "elm t2"}))
    assert said.count("formerly at") == 1 and "formerly at Elm T2" in said
    assert "formerly at Elm T2" in words(engineer.get(path, {"q": "acme MOV elm"}))
    assert "formerly at" not in words(engineer.get(path, {"q": "oak"}))
    assert "mover" not in words(engineer.get(path, {"q": "elm t7"}))


def test_the_header_does_not_skip_a_unit_that_has_left(cast, engineer):
    load_stays(("a", "Ash", "T1", "1970", "1980"), ("a", "Yew", "T5", "1981", ""), ("b", "Ash", "T1", "1980", ""))
    page = engineer.get("/search/", {"q": "Ash T1"})
    assert [found.serial for found in page.context["units"]["shown"]] == ["b", "a"]
    assert [stay.station for stay in page.context["stations"]] == ["Ash"]
    assert engineer.get("/search/", {"q": "Yew T5"}).url == unit("a").get_absolute_url()


def test_a_search_lists_each_utilitys_station_once(elm, signed_in):
    def stations(name):
        listed = signed_in(name).get("/search/", {"q": "elm"}).context["stations"]
        return [stay.unit.utility.name for stay in listed]

    assert (stations("engineer"), stations("rival"), stations("analyst")) == (["North"], ["South"], ["North", "South"])


def test_a_former_position_is_found_only_by_those_who_may_see_it(cast, elm, client):
    def found(user):
        headers = {"Authorization": f"Bearer {Token.issue(user, f'token {Token.objects.count()}')}"}
        rows = client.get("/api/v1/units/", {"q": "mover elm"}, headers=headers).json()["results"]
        return [(row["serial"], row["formerly_at"]) for row in rows]

    assert (found(cast.engineer), found(cast.maker), found(cast.rival)) == ([("mover", "Elm T2")], [], [])
    cast.north.shares_details = True
    cast.north.save()
    assert found(cast.maker) == [("mover", "Elm T2")]
    left = Installation.objects.get(unit=unit("mover"), station="Elm")
    client.force_login(cast.engineer)
    client.post(f"/installations/{left.uid}/withdraw/", {"version": left.version})
    client.logout()
    assert found(cast.engineer) == []
