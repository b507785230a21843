"""Which units are here today, for each of the questions that `population.presence` answers."""

import pytest

from population import presence
from population.models import Installation, Position, Unit
from tests.support import load

UNITS = [
    {"serial": "running", "in_service": "1990"},
    {"serial": "overloaded", "in_service": "1990", "overloaded": "yes"},
    {"serial": "mobile", "in_service": "1990", "out_of_scope": "yes"},
    {"serial": "undated", "station": "Mill Road"},
    {"serial": "off", "in_service": "1990"},
    {"serial": "spare", "station": "Stores", "spare": "yes"},
    {"serial": "removed", "in_service": "1990", "removed": "2000"},
    {"serial": "pending", "in_service": "2010"},
]
SERIAL = {Unit: "serial", Position: "unit__serial", Installation: "unit__serial"}


@pytest.fixture
def fleet(cast):
    load("population", "South", [{"serial": "pending", "in_service": "1990", "removed": "2000"}])
    load("population", "North", UNITS)
    load("outages", "North", [{"serial": "off", "deenergized": "2005"}])


def test_each_question_has_one_answer_whichever_model_is_asked(fleet, cast):
    for model, column in SERIAL.items():
        rows = model.objects.visible_to(cast.engineer).values_list(column, flat=True)
        assert set(rows.filter(presence.in_service(model))) == {"running", "overloaded", "mobile", "pending"}
        assert set(rows.filter(presence.at_risk(model))) == {"running", "overloaded", "undated"}
        widened = presence.at_risk(model, include_out_of_scope=True)
        assert set(rows.filter(widened)) == {"running", "overloaded", "undated", "mobile"}
        assert set(rows.exclude(presence.held(model))) == {"removed"}
        assert set(rows.filter(presence.spare(model))) == {"spare"}
        assert set(rows.exclude(presence.settled(model))) == {"pending"}
        assert set(rows.exclude(presence.planned_for(model))) == {"pending", "mobile"}


def test_a_unit_in_memory_gets_the_same_answers(fleet, cast):
    units = Unit.objects.for_list(cast.engineer)
    in_service = {unit.serial for unit in units if presence.is_in_service(unit)}
    assert in_service == {"running", "overloaded", "mobile", "pending"}
    assert [unit.serial for unit in units if not presence.is_held(unit)] == ["removed"]
    assert [unit.serial for unit in units if presence.is_removed(unit)] == ["removed"]
