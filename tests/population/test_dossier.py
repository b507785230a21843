"""A save reads only the kinds of record that it needs."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from planning.condition.models import Assessment
from population.dossier import read_dossiers
from population.models import Unit
from tests.support import load, submit, unit, words


@pytest.fixture
def assessed(cast):
    load("population", "North", [{"serial": serial, "in_service": "1990"} for serial in "789"])
    load("assessments", "North", [{"serial": serial, "assessed": "1985", "condition": "red"} for serial in "789"])
    return unit("7")


def queries_of(table, captured):
    return sum(f'FROM "{table}"' in each["sql"] for each in captured)


def test_saving_a_form_2_reads_no_assessment(engineer, assessed):
    with CaptureQueriesContext(connection) as captured:
        response = engineer.post(f"/units/{assessed.uid}/report/", {"failure_date": "2001-01", "reason": "1"})
    assert response.status_code == 302
    assert queries_of("failures_failure", captured) and not queries_of("condition_assessment", captured)


def test_a_kind_is_read_once_for_all_the_dossiers_opened_together(assessed):
    dossiers = read_dossiers(Unit.objects.all())
    with CaptureQueriesContext(connection) as captured:
        assert [len(each.live(Assessment)) for each in dossiers] == [1, 1, 1]
    assert len(captured) == 1


def test_records_still_gives_every_kind(assessed):
    assert sorted(type(each).__name__ for each in read_dossiers([assessed])[0].records) == [
        "Assessment",
        "Installation",
    ]


def test_a_new_manufactured_date_is_checked_against_every_kind(engineer, assessed):
    response = submit(engineer, f"/units/{assessed.uid}/edit/", manufactured="1988")
    assert "The assessment of 1985 is before the unit was made, 1988." in words(response)
