from collections import Counter
from datetime import date

import pytest
from django.utils import timezone

from failures.choices import Location
from planning.mechanisms.catalogue import catalogue
from planning.mechanisms.parts import Part
from planning.mechanisms.trees import fault_trees, paths
from tests.support import load, unit, words


def test_both_tables_are_whole():
    rows = catalogue().rows
    assert Counter(tuple(row.tables) for row in rows) == {("3-1", "3-2"): 79, ("3-1",): 7, ("3-2",): 1}
    assert {row.location for row in rows if row.tables == ["3-1"]} == {"Load Tap Changer"}
    for row in rows:
        assert row.tests and row.form2 and set(row.form2) <= set(Location.values) and row.part in Part.values
        assert bool(row.years) == (row.kind in ("W", "UW")) == (row.code != "R")


@pytest.mark.parametrize(
    ("query", "codes"),
    [
        ("q=COKING", ["UW1_3"]),
        ("q=windings+ageing", ["UW40"]),
        ("q=ltc+dissolved+gas&kind=UW", ["UW3_6", "UW1_3", "UW20"]),
        ("q=coking&table=3-2", []),
        ("form2=14", ["UW20_30"]),
        ("part=windings&kind=W", ["W5_7", "W10_15"]),
    ],
)
def test_search(engineer, query, codes):
    assert [row.code for row in engineer.get(f"/mechanisms/?{query}").context["mechanisms"]] == codes


def test_the_catalogue_names_its_source_and_doubts(engineer):
    page = words(engineer.get("/mechanisms/"))
    assert "87 of 87" in page and "report 1012503" in page and "one test or two" in page
    assert "Nothing matches" in words(engineer.get("/mechanisms/?q=zebra"))
    assert engineer.get("/mechanisms/?kind=X&q=%00").status_code == 400


def test_the_trees_are_drawn_whole(engineer):
    trees, page = fault_trees()["trees"], words(engineer.get("/mechanisms/trees/"))
    assert [tree["part"] for tree in trees] == Part.values[:-1]
    assert all(event["event"] in page for tree in trees for path in paths(tree) for event in path)
    assert "our copy lacks its figures" in page


@pytest.fixture
def panel(engineer, monkeypatch):
    def of(today=date(2020, 7, 1), **nameplate):
        now = timezone.now().replace(today.year, today.month, today.day, hour=12)
        monkeypatch.setattr(timezone, "now", lambda: now)
        load("population", "North", [{"serial": "1", "in_service": "1970", **nameplate}])
        return words(engineer.get(unit("1").get_absolute_url()))

    return of


@pytest.mark.parametrize(
    ("born", "today", "age"),
    [
        ("2000-07-01", date(2020, 7, 1), 20),
        ("2000-07-02", date(2020, 7, 1), 19),
        ("2001-02-15", date(2020, 2, 15), 19),
        ("2000-02-29", date(2021, 2, 28), 21),
    ],
)
def test_a_mechanism_is_reached_on_the_anniversary(panel, born, today, age):
    text = panel(today, in_service=born)
    assert f"At {age} years" in text and "O-ring failure" in text
    assert ("Loose Wedges" in text) == (age >= 20)
    assert "Aging: normal operation" not in text and "Voltage surges" not in text


@pytest.mark.parametrize(
    ("born", "first"),
    [
        ("2018", "Load Tap Changer, coking: Motor current monitoring, DGA"),
        ("1995", "Windings, loose wedges and blocking: Power factor, Turns ratio test"),
        ("1979", "Windings, insulation breakdown: Power factor"),
    ],
)
def test_what_to_test_next_is_what_has_lately_come_of_age(panel, born, first):
    assert f"when these first wear out {first}" in panel(in_service=born)


def test_a_retired_unit_has_nothing_to_test_next(panel):
    assert "Test next" not in panel(in_service="1995", removed="2015")


@pytest.mark.parametrize("born", ["2020-01", "1970", ""])
def test_nothing_is_said_where_age_points_to_no_test(panel, born):
    text = panel(in_service=born)
    assert "Test next" not in text and ("Wear-out mechanisms" in text) == (born == "1970")


@pytest.mark.parametrize(
    ("nameplate", "absent"),
    [
        ({}, set()),
        ({"ltc_type": "No LTC"}, {"Load Tap Changer"}),
        ({"h_tap_changer": "DETC", "x_tap_changer": "None"}, {"Load Tap Changer"}),
        ({"cooling": "ONAN"}, {"Fans", "Pump", "Pump Motor"}),
        ({"cooling": "ONAN/ONAF"}, {"Pump", "Pump Motor"}),
        ({"cooling": "OFWF"}, {"Fans", "Fin and Tube Coolers"}),
        ({"preservation": "Conservator"}, {"Gas Blanket Systems"}),
        ({"preservation": "Inert gas pressure"}, set()),
        ({"preservation": "Inert gas pressure", "ltc_type": "No LTC"}, {"Load Tap Changer", "Desiccant"}),
    ],
)
def test_the_nameplate_rules_out_equipment(panel, nameplate, absent):
    text = panel(**nameplate)
    assert {row.location for row in catalogue().rows if row.years and f"{row.location}: " not in text} == absent


def test_a_maker_sees_no_panel(panel, signed_in):
    panel()
    assert "Wear-out" not in words(signed_in("maker").get(unit("1").get_absolute_url()))
