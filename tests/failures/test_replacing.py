"""Replacing a unit, through the plain functions. tests/planning/spares/test_replace_page.py has the pages."""

import pytest
from django.core.exceptions import PermissionDenied

from failures.models import Failure, UnitReplacement
from failures.replacing import Fate, correct_dates, replace_unit, take_back
from failures.spare_units import spares_in_stock
from population.ledger_sync import units_out_of_step
from population.models import Installation, Position, Unit
from population.undo import CannotUndoError
from records.exceptions import RefusedError, UnconfirmedError
from tabular.partial_date import PartialDate
from tests.support import load, unit

ELM = {"station": "Elm", "user_id": "T1", "in_service": "2010"}
DATES = {"removed": PartialDate(2020, 2, 21), "in_service": PartialDate(2020, 3, 5)}
NEW = {"manufacturer": "Acme", "serial": "new"}


@pytest.fixture
def replace(cast):
    rows = [{"serial": "old", **ELM}, {"serial": "next", **ELM, "user_id": "T2"}, {"serial": "kept", "spare": "yes"}]
    load("population", "North", [*rows, {"serial": "stored", "spare": "yes", "station": "Yard"}])

    def replace(old="old", by="kept", actor=cast.engineer, **more):
        successor = unit(by) if isinstance(by, str) else by
        values = {"fate": Fate.STORED, "confirm": lambda warnings: False, **DATES, **more}
        return replace_unit(actor, unit(old), successor, **values)

    return replace


def fail(serial="old", when="2020-02-20", **more):
    load("failures", "North", [{"serial": serial, "failure_date": when, "reason": 1, **more}])
    return Failure.objects.latest("pk")


def stock():
    return set(Unit.objects.filter(pk__in=spares_in_stock(Position.objects.all())).values_list("serial", flat=True))


def stays(serial):
    rows = Installation.objects.live().filter(unit__serial=serial).order_by("pk")
    return [(stay.station, stay.user_id, str(stay.in_service), str(stay.removed)) for stay in rows]


def everything():
    records = [*Unit.objects.filter(withdrawn=False), *Installation.objects.live(), *Failure.objects.live()]
    return {record.uid: record.full_snapshot() for record in records}


@pytest.mark.parametrize(("by", "serial"), [("kept", "kept"), ("stored", "stored"), (NEW, "new")])
def test_replace_correct_and_take_back(replace, cast, by, serial):
    failure = fail(replace_days=99)
    before = everything()
    replacement = replace(by=by, failure=failure)
    assert stays("old") == [("Elm", "T1", "2010", "2020-02-21")]
    assert stays(serial) == [("Elm", "T1", "2020-03-05", "None")]
    assert stock() == {"old", "kept", "stored"} - {serial}
    # 9 more days of a leap February, and 5 of March.
    assert list(Failure.objects.values_list("replace_days", "disposition")) == [(14, 4)]

    correct_dates(cast.engineer, replacement, removed=PartialDate(2020, 2, 20), in_service=PartialDate(2020, 2, 23))
    assert (stays("old")[0][3], stays(serial)[0][2]) == ("2020-02-20", "2020-02-23")
    assert Failure.objects.get().replace_days == 3

    take_back(cast.engineer, UnitReplacement.objects.get())
    assert (everything(), stock(), list(units_out_of_step())) == (before, {"kept", "stored"}, [])
    with pytest.raises(CannotUndoError, match="already"):
        take_back(cast.engineer, replacement)


def test_months_give_no_days(replace):
    replace(failure=fail(when="2020-02"))
    assert Failure.objects.get().replace_days is None


def test_a_refusal_saves_nothing(replace, cast):
    load("population", "South", [{"serial": "theirs", "spare": "yes"}])
    failure = fail(disposition="scrapped")
    elsewhere = fail("next")
    before = everything()
    for message, values in {
        "says that this unit was scrapped": {"fate": Fate.STORED},
        "before the old unit was removed": {"in_service": PartialDate(2020, 1)},
        "before the failure": {"removed": PartialDate(2019), "failure": failure},
        "not of this unit": {"failure": elsewhere},
        "no longer in stock": {"by": "theirs"},
        "already on record": {"by": NEW | {"serial": "next"}},
        "no installation": {"old": "kept", "by": "stored"},
    }.items():
        with pytest.raises(RefusedError, match=message):
            replace(**{"fate": Fate.SCRAPPED} | values)
    with pytest.raises(PermissionDenied):
        replace(actor=cast.viewer, fate=Fate.SCRAPPED)
    assert everything() == before
    replace(fate=Fate.SCRAPPED, failure=failure)
    assert stock() == {"stored", "theirs"}


def test_a_spare_goes_in_once_and_a_unit_comes_out_once(replace):
    replace()
    with pytest.raises(RefusedError, match="no longer in stock"):
        replace("next")
    with pytest.raises(RefusedError, match="replaced already"):
        replace(by="stored")


def test_a_scrapped_spare_is_not_in_stock(replace):
    fail("kept", disposition="scrapped")
    assert stock() == {"stored"}


def test_one_phase_of_a_bank(replace):
    bank = {**ELM, "user_id": "B1", "phases": 1}
    load("population", "North", [{"serial": phase, **bank} for phase in "ABC"])
    replace("B")
    assert [stays(serial)[0][3] for serial in ("A", "B", "C", "kept")] == ["None", "2020-02-21", "None", "None"]


def test_a_successor_that_is_on_record_is_pointed_out(replace):
    load("population", "North", [{"serial": "loaded", **ELM, "in_service": "2020-03"}])
    with pytest.raises(UnconfirmedError, match="Acme loaded already stands"):
        replace()
    assert stock() == {"kept", "stored"}


def test_later_records_stop_a_taking_back(replace, cast):
    first = replace()
    second = replace("next", "old", removed=PartialDate(2021), in_service=PartialDate(2021))
    with pytest.raises(CannotUndoError, match="installed again"):
        take_back(cast.engineer, first)
    take_back(cast.engineer, second)
    fail("kept", "2022-01-01")
    with pytest.raises(CannotUndoError, match="failure of 2022-01-01"):
        take_back(cast.engineer, first)
