"""A kind of file can set rows aside, and finish a load, through its own `Rules`."""

import pytest

from exchange.files import FILES
from exchange.importing.kinds import Rules
from exchange.importing.match_units import UnitNotFoundError
from exchange.importing.row_errors import SetAsideError
from population.models import Deenergization
from tests.support import load

LOG = "user_id,deenergized,note\nT1,2001,tap changer\nCB-7,whenever,breaker\nT9,2002,\n"


@pytest.fixture
def finished(cast, monkeypatch):
    calls = []

    class Lenient(Rules):
        screened_by = ("note",)

        def screen(self, line, lines):
            if line.values["note"] == "breaker":
                raise SetAsideError("note", "This is no transformer.")

        def find_unit(self, matcher, values):
            try:
                return matcher.target(values)
            except UnitNotFoundError as error:
                raise SetAsideError(error.column, "This is not on the register.") from None

        def finish(self, outcome, job):
            calls.append([each.row for each in outcome.lines.set_aside])

    load("population", "North", "user_id,in_service\nT1,1990\n")
    monkeypatch.setattr("exchange.importing.kinds._rules", lambda name: Lenient(FILES[name]))
    return calls


def test_rows_that_are_set_aside_are_reported_and_do_not_stop_the_load(finished):
    load("outages", "North", LOG, "--dry-run")
    out, err = load("outages", "North", LOG)
    assert "2 set aside" in out and "Set aside: Row 3, column note, “breaker”: This is no transformer." in err
    assert (Deenergization.objects.count(), finished) == (1, [[3, 4]])
