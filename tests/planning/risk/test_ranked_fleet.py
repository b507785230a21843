import csv
import math

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from planning.condition.choices import ASPECTS
from planning.condition.models import Assessment, Parameters
from population.models import Unit
from records.value_types import Conventions
from tabular.errors import CellError
from tests.support import CASES, load, submit, unit, words

# Tables 2-2 and 2-3: each state's hazard at 40.5, which is its mean over the year from 40.
HAZARDS = (0.008 * (1 + 4.5 / 13), 0.01 * (1 + 25.5 / 8.5), 0.01 * (1 + 30 / 6), 0.01 * (1 + 36 / 4))


def chance(*shares):
    return sum(share * (1 - math.exp(-hazard)) for share, hazard in zip(shares, HAZARDS, strict=True)) / sum(shares)


def near(value):
    return pytest.approx(value, rel=1e-3)


def test_chances_and_what_is_not_assessed(fleet, listed):
    rows = listed()
    assert [(name, row["rank"]) for name, row in rows.items()] == [("A", 1), ("B", 2), ("C", None)]
    assert rows["A"]["chance_1"] == near(chance(1, 2, 5, 4))
    assert rows["A"]["defaults"] == "maintenance, environment, utilization"
    assert (rows["A"]["risk"], rows["A"]["economic_age"], rows["A"]["replace"]) == (None, None, None)
    assert (rows["C"]["chance_1"], rows["C"]["not_assessed"]) == (None, "No test")
    assert listed("untested=on")["C"]["chance_1"] == near(chance(20, 20, 20, 40))


def test_a_costly_failure_outranks_a_likely_one(cast, fleet, engineer, listed, ago):
    submit(engineer, f"/units/{unit('B').uid}/assess/", consequence="$9,000,000")
    assert list(listed()) == ["A", "B", "C"], "A has no cost yet, so chance alone decides"
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", consequence="100,000", discount="5", test_years="4")
    rows = listed()
    assert list(rows) == ["B", "A", "C"]
    assert (rows["B"]["condition"], rows["B"]["tested"]) == ("green", ago(1))
    assert rows["A"]["risk"] == near(chance(1, 2, 5, 4) * 100_000)
    assert rows["A"]["yearly_cost"] == near(1500 + 10_000 / 4 + chance(1, 2, 5, 4) * 1_975_000)
    assert (rows["B"]["replace"], rows["A"]["replace"]) == ("now", "on failure")
    assert list(listed("order=chance")) == ["A", "B", "C"]
    assert f"{round(rows['A']['risk'], -1):,.0f}" in words(engineer.get("/risk/?model=published"))
    assert "replacing it now is cheaper" in words(engineer.get(f"/units/{unit('B').uid}/risk/?model=published"))


def test_a_search_keeps_the_ranks(fleet, listed):
    assert [(name, row["rank"]) for name, row in listed("condition=green").items()] == [("B", 2)]
    assert list(listed("condition=none")) == ["C"]
    assert list(listed("q=nowhere")) == []


def test_which_units_are_listed(cast, engineer, listed):
    marks = {"overloaded": {"overloaded": "yes"}, "rebuilt": {}, "undated": {"in_service": ""}, "off": {}}
    marks |= {"removed": {"removed": "2000"}, "mobile": {"out_of_scope": "yes"}}
    load("population", "North", [{"serial": name, "in_service": "1950", **more} for name, more in marks.items()])
    load("failures", "North", [{"serial": "rebuilt", "failure_date": "1990", "reason": 1, "untanked": "yes"}])
    load("outages", "North", [{"serial": "off", "deenergized": "2001"}])
    load("assessments", "North", [{"serial": name, "assessed": "1999", "condition": "red"} for name in marks])
    found = {name: (row["rank"], row["not_assessed"]) for name, row in listed().items()}
    uncosted = (1, "No cost of a failure")
    assert found == {"overloaded": uncosted, "rebuilt": uncosted, "undated": (None, "No in-service date")}
    assert "Not assessed" in words(engineer.get(f"/units/{unit('removed').uid}/risk/", follow=True))


def test_a_transferred_unit_keeps_its_age_and_not_its_assessments(cast, signed_in, listed, ago):
    load("population", "South", [{"serial": "T", "in_service": ago(40), "removed": ago(3)}])
    load("assessments", "South", [{"serial": "T", "assessed": ago(4), "condition": "red"}])
    load("population", "North", [{"serial": "T", "in_service": ago(2)}])
    assert listed() == {}
    signed_in("admin").post(f"/transfers/{Unit.objects.awaiting_transfer().get().uid}/", {"decision": "approve"})
    assert (listed()["T"]["age"], listed()["T"]["condition"]) == (near(40), None)


def test_table_1_as_a_fleet(cast, engineer, listed):
    with (CASES / "ranking" / "kth-table-1.csv").open() as file:
        table = {name[-1]: dict(zip(ASPECTS, places, strict=False)) for name, *places in list(csv.reader(file))[1:]}
    table["9"] = {"electrical": 1}
    load("population", "North", [{"serial": name, "in_service": "1980"} for name in table])
    rows = zip(table.items(), (1, 1, 5, 5, 5, 5, 9, 9, 9), strict=True)
    load("assessments", "North", [{"serial": n, "assessed": "2007", "importance": i, **row} for (n, row), i in rows])
    weights = {f"{name}_weight": "10" for name in ("brittle_paper", "core_heating", "insulation_ageing")}
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", **weights)
    found = listed(name="aspects")
    assert [found[name]["rank"] for name in table] == [1, 3, 3, 4, 7, 2, 5, 6, None]
    assert {name for name, row in found.items() if row["priority"] in (1, 2, 3)} == {"6", "7", "8"}
    assert b"<svg" in engineer.get("/risk/aspects/chart.svg").content


@pytest.mark.parametrize("has_units", [False, True])
def test_every_page_and_download_opens(request, engineer, has_units):
    if has_units:
        request.getfixturevalue("fleet")
    files = [
        f"{name}.{end}"
        for name in ("risk", "aspects", "calibration", "tests")
        for end in ("csv", "xlsx", "pdf", "json")
    ]
    for page in ("", "?page=99", "aspects/", "calibration/", "tests/", "?model=published", *files):
        assert engineer.get(f"/risk/{page}").status_code == 200, page


def test_more_units_take_no_more_queries(fleet, engineer):
    def queries():
        with CaptureQueriesContext(connection) as made:
            engineer.get("/risk/?model=published")
        return len(made)

    before = queries()
    load("population", "North", [{"serial": n, "in_service": "1980"} for n in range(20)])
    load("assessments", "North", [{"serial": n, "assessed": "2020", "condition": "blue"} for n in range(20)])
    assert queries() == before


def test_calibration_counts_what_the_records_hold(cast, engineer, fleet):
    load("population", "North", [{"serial": n, "in_service": "1990", "removed": "1994"} for n in range(100)])
    load("failures", "North", [{"serial": n, "failure_date": "1992", "reason": 1} for n in range(6)])
    found = engineer.get("/risk/calibration.json").json()
    assert (found["total"]["service_years"], found["total"]["failures"]) == (near(520), 6)
    assert [row["value"] for row in found["fit"]] == [near(6 / found["total"]["expected"]), None, None]
    assert found["conditions"][7]["published"] == {"green": 6, "blue": 10, "yellow": 0, "red": 4}
    assert found["conditions"][7]["yours"] == {"green": 1, "blue": 0, "yellow": 1, "red": 0}
    submit(engineer, f"/risk/parameters/{cast.north.uid}/?{engineer.get('/risk/calibration/').context['fitted']}")
    assert engineer.get("/risk/calibration.json").json()["total"]["expected"] == pytest.approx(6, rel=0.005)


def test_the_list_warns_while_the_records_reject_the_model(cast, engineer, fleet):
    load("population", "North", [{"serial": n, "in_service": "1990", "removed": "1994"} for n in range(100)])
    load("failures", "North", [{"serial": n, "failure_date": "1992", "reason": 1} for n in range(40)])
    assert "likely too low" in words(engineer.get("/risk/?model=published"))
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", steady="1.01")
    assert "likely too low" in engineer.get("/risk/risk.json?model=published").json()["warnings"][0]
    submit(engineer, f"/risk/parameters/{cast.north.uid}/?{engineer.get('/risk/calibration/').context['fitted']}")
    assert "likely too" not in words(engineer.get("/risk/?model=published"))


def test_a_removed_unit_is_held_against_the_model_with_its_own_stresses(engineer, fleet):
    def expected():
        return engineer.get("/risk/calibration.json").json()["total"]["expected"]

    load("population", "North", [{"serial": "gone", "in_service": "1955", "removed": "2000"}])
    before = expected()
    load("assessments", "North", [{"serial": "gone", "assessed": "1999", "utilization": "severe"}])
    assert expected() > before


def test_the_list_reads_the_fleet_once(engineer, fleet):
    with CaptureQueriesContext(connection) as queries:
        engineer.get("/risk/?model=published")
    for column in ('"condition_parameters"."given"', '"condition_assessment"."utilization"'):
        assert sum(column in query["sql"] for query in queries) == 1


def test_a_test_that_the_tables_rule_out_is_pointed_out(engineer, fleet, ago):
    assert "rules out" not in words(engineer.get("/risk/?model=published"))
    load("population", "North", [{"serial": "young", "in_service": ago(5)}])
    load("assessments", "North", [{"serial": "young", "assessed": ago(1), "condition": "red"}])
    assert "For 1 unit, Table 2-5 rules out" in words(engineer.get("/risk/?model=published"))


def test_an_aspect_that_few_units_have_is_named(engineer, fleet):
    load("assessments", "North", [{"serial": each, "assessed": "2020", "electrical": 1} for each in "ABC"])
    load("assessments", "North", [{"serial": "A", "assessed": "2021", "short_overload": 1}])
    assert "Only 1 of the 3 units with aspects has a place in “short" in words(engineer.get("/risk/aspects/"))


@pytest.mark.parametrize("text", ["90/5/2.5/2.5", "90,5,2.5,2.5", "90 5 2,5 2,5", "90 %, 5 %, 2.5 %, 2.5 %"])
def test_shares_can_be_parted_in_any_usual_way(cast, engineer, text):
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", good_10=text)
    assert Parameters.objects.get().given == {"good_10": "90/5/2.5/2.5"}


def test_a_discount_rate_as_a_fraction_is_refused(cast, engineer):
    assert "5, not 0.05" in words(submit(engineer, f"/risk/parameters/{cast.north.uid}/", discount="0.05"))


def test_a_numbered_condition_is_refused():
    with pytest.raises(CellError, match="green, blue, yellow, red"):
        Assessment.layout["condition"].value_type.read("1", Conventions())
