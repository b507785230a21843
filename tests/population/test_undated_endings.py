"""A failure that scraps a unit, or makes it a spare, ends its service even if it has no in-service date.

The serials in `tests/cases/undated` say what happened to each unit. `0.2.0.zip` is that release's backup of them.
"""

import json

import pytest

from exchange.importing.undo import undo
from exchange.models import Import
from failures.models import Failure
from population.ledger_sync import units_out_of_step
from population.models import Position, State
from tests.support import CASES, command, load, report, submit, unit, words

FILES = CASES / "undated"
STATES = {
    "running": State.IN_SERVICE,
    "scrapped": State.REMOVED,
    "made-spare": State.REMOVED,
    "never-installed": State.REMOVED,
    "repaired": State.UNDATED,
    "defect": State.UNDATED,
    "marked-spare": State.SPARE,
    "moved-then-scrapped": State.REMOVED,
    "moved-then-spare": State.REMOVED,
    "spare-then-moved": State.UNDATED,
    "scrapped-while-dated": State.REMOVED,
    "spare-then-dated": State.IN_SERVICE,
    "scrapped-too-early": State.UNDATED,
    "removal-to-mend": State.REMOVED,
}
AT_RISK = ["defect", "repaired", "running", "scrapped-too-early", "spare-then-dated", "spare-then-moved"]


def serials(rows):
    return sorted(row["serial"] for row in rows)


def state_of(serial):
    assert not list(units_out_of_step())
    return unit(serial).position.state


@pytest.fixture
def register(cast):
    command("load", "population", FILES / "population.csv", "--org", "North", "--keep-unreadable")


@pytest.fixture
def fleet(register):
    command("load", "failures", FILES / "failures.csv", "--org", "North")


def test_each_unit_has_the_state_that_its_story_gives(fleet):
    assert dict(Position.objects.values_list("unit__serial", "state")) == STATES


def test_the_forecast_and_the_risk_list_hold_only_the_units_that_can_fail(fleet):
    assert serials(report("forecast", "--org", "North")["chances"]) == AT_RISK
    assert serials(report("risk", "--org", "North")["rows"]) == AT_RISK


def test_its_page_says_what_ended_its_service(fleet, engineer):
    page = words(engineer.get(unit("scrapped").get_absolute_url()))
    assert "Removed · Acme scrapped" in page
    assert "2015-06-17 Service ended by a failure at Mill Road" in page
    page = words(engineer.get(unit("scrapped-while-dated").get_absolute_url()))
    assert page.count("Service ended by a failure") == 1


def test_withdrawing_or_correcting_the_report_brings_the_unit_back(fleet, engineer):
    failure = Failure.objects.get(unit__serial="scrapped")
    for action, state in (("withdraw", State.UNDATED), ("restore", State.REMOVED)):
        failure.refresh_from_db()
        engineer.post(f"/failures/{failure.uid}/{action}/", {"version": failure.version})
        assert state_of("scrapped") == state
    submit(engineer, f"/failures/{failure.uid}/edit/", disposition="1")
    assert state_of("scrapped") == State.UNDATED


def test_a_later_dated_installation_brings_the_unit_back(fleet):
    load("population", "North", [{"serial": "made-spare", "station": "Hill Top", "in_service": "2019"}])
    assert state_of("made-spare") == State.IN_SERVICE


def test_undoing_the_import_brings_the_unit_back(fleet, cast):
    undo(Import.objects.get(kind="failures"), cast.engineer)
    assert state_of("scrapped") == state_of("never-installed") == State.UNDATED


def test_an_undated_installation_names_the_unit_in_lists_searches_and_the_log(fleet, cast, engineer):
    names = {failure.unit.serial: str(failure.unit_name) for failure in Failure.objects.for_list(cast.engineer)}
    assert names["scrapped"] == "Mill Road T2"
    assert names["repaired"] == "Mill Road T4"
    assert names["spare-then-moved"] == "Old Quay T3"
    assert names["spare-then-dated"] == "Old Quay T5"
    assert names["never-installed"] == "Acme never-installed"
    assert {failure.unit_name.place for failure in Failure.objects.for_list(cast.maker)} == {""}
    assert "spare-then-dated" in words(engineer.get("/failures/?q=Old+Quay+T5"))
    load("log", "North", [{"serial": "scrapped", "start": "2010-03-14", "end": "2010-03-14", "cause": "Owl"}])
    assert "Mill Road T2" in words(engineer.get("/log/"))


@pytest.mark.slow
def test_a_backup_of_0_2_0_is_brought_into_step(on_each_database):
    product = on_each_database
    product.run("restore", FILES / "0.2.0.zip")
    product.run("ledger", "check")
    risk = json.loads(product.run("report", "risk", "--org", "North", "--format", "json").stdout)
    assert serials(risk["rows"]) == AT_RISK
