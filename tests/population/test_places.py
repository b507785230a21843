"""Which unit stood at which position, and when."""

import pytest

from population import places
from tests.support import load, unit


@pytest.fixture
def elm(cast):
    """T1 had three units. T2 is a bank that lost one of its three. Unit "moved" was scrapped at its second station."""
    stays = [
        ("a", "Elm", "T1", "1970", "1990-05-01", 3),
        ("b", "ELM", "T1", "1990", "", 3),
        ("c", "Elm", "T1", "2001-03-01", "", 3),
        ("x", "Elm", "T2", "1980", "", 1),
        ("y", "Elm", "T2", "1980", "", 1),
        ("z", "Elm", "T2", "1980", "2005-06-01", 1),
        ("w", "Elm", "T2", "2005-07-01", "", 1),
        ("moved", "Elm", "T3", "1980", "1985", 3),
        ("moved", "Oak", "T1", "1986", "", 3),
        ("undated", "Oak", "T2", "", "", 3),
    ]
    columns = ("serial", "station", "user_id", "in_service", "removed", "phases")
    load("population", "North", [dict(zip(columns, stay, strict=True)) for stay in stays])
    load("population", "South", [{"serial": "theirs", "station": "Elm", "user_id": "T1", "in_service": "1970"}])
    ends = {"b": "2000-11-05", "moved": "1999-01-02", "undated": "2003"}
    scrapped = {"reason": 1, "disposition": "Scrapped"}
    load("failures", "North", [{"serial": serial, "failure_date": when, **scrapped} for serial, when in ends.items()])
    return places.tenures(cast.north.pk)


def serials(stays):
    names = {unit(serial).pk: serial for serial in ("a", "b", "c", "w", "x", "y", "z", "moved", "undated")}
    return " ".join(names[stay.unit_id] for stay in stays)


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [("St. Mary", "ST MARY", True), ("Pad 1-1", "pad 1.1", True), ("Pad 1-1", "Pad 11", False), ("?", "#", False)],
)
def test_stations_are_compared_without_case_or_punctuation(one, other, same):
    assert (places.place_key(one, "T1") == places.place_key(other, "T1")) is same


def test_a_scrapping_ends_the_stay_that_it_falls_in(cast, elm, django_assert_num_queries):
    ends = [(serials([stay]), str(stay.end), stay.ended_by_failure) for stay in elm if stay.end]
    assert ends == [
        ("a", "1990-05-01", False),
        ("moved", "1985", False),
        ("z", "2005-06-01", False),
        ("moved", "1999-01-02", True),
        ("b", "2000-11-05", True),
        ("undated", "2003", True),
    ]
    with django_assert_num_queries(3):
        some = places.tenures(cast.north.pk, [places.place_key("elm", "T1"), places.place_key("Oak", "T2")])
    assert serials(some) == "a b c undated"


def test_units_succeed_one_another_and_a_bank_stands_together(elm):
    single = places.by_place(elm)[places.place_key("Elm", "T1")]
    assert [serials(group) for group in places.generations(single)] == ["a", "b", "c"]
    assert [serials(places.predecessors(stay, single)) for stay in single] == ["", "a", "b"]
    assert [serials(places.successors(stay, single)) for stay in single] == ["b", "c", ""]

    bank = places.by_place(elm)[places.place_key("Elm", "T2")]
    assert [serials(group) for group in places.generations(bank)] == ["z x y w"]
    assert [serials(places.successors(stay, bank)) for stay in bank] == ["w", "", "", ""]
    assert serials(places.companions(bank[-1], bank)) == "x y"
    assert not any(places.clash(one, other) for one in bank for other in bank)
