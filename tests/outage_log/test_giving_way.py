"""An earlier unit gives way to the known unit that it stood for (counting rule 16).

The fleet is that of tests/cases/succession: 6 units, 31 years and 4 failures from 2010 to 2019. Birch 7 adds 4 years
from 2016 at Oak T1. The earlier unit at Elm T2 stands from 2010 to 2015-03-01, and has the failure E3 of 2015-01-01.
"""

import pytest
from django.core.management import CommandError

from failures.models import Failure
from outage_log.models import LoggedOutage
from participants.models import Change
from population.choices import Phases
from population.ledger_sync import units_out_of_step
from population.models import Installation, Unit
from tests.outage_log.test_earlier_units import (
    LOG,
    PAGE,
    REGISTER,
    REGISTER_HEADER,
    add,
    added,  # noqa: F401
    dates,
    earlier,
    figures,
    listed,
    logged,  # noqa: F401
    north,  # noqa: F401
    run,
    undo,
)
from tests.support import load, report, submit, unit, words

BEFORE = (7, pytest.approx(35), 4)
# Once E3 is Birch 7's, its two months run on into the time off until 2016, so rule 4 excludes them.
WITHOUT_E3 = 35 - 2 / 12
MERGED = (6, pytest.approx(WITHOUT_E3), 4)
AT_OAK = "T1,Oak,Birch,7,2016-01-01,\n"


@pytest.fixture(autouse=True)
def moved(added):  # noqa: F811
    load("population", "North", REGISTER_HEADER + AT_OAK)
    assert figures() == BEFORE


def holder():
    entry = LoggedOutage.objects.get(reference="E3")
    assert Failure.objects.get(uid=entry.form2).unit == entry.unit
    assert set(Change.objects.filter(record=entry.uid).values_list("subject", flat=True)) == {entry.unit.uid}
    return entry.unit


def left():
    stays = Installation.objects.live().filter(unit__assumed=True, user_id="T2").order_by("in_service")
    return [(str(stay.in_service), str(stay.removed)) for stay in stays]


def assert_undone():
    undo()
    assert (figures(), holder(), listed()) == (BEFORE, earlier("T2"), [])
    assert dates(earlier("T2").installations.get()) == ("2010-01", True, "2015-03-01")
    assert earlier("T2").installations.get().removed_assumed
    assert list(units_out_of_step()) == []


@pytest.mark.parametrize(
    ("stay", "units", "kept", "takes_failure"),
    [
        ("1975,2015-03-01", 6, [], True),
        ("2012-01-01,2015-03-01", 7, [("2010-01", "2012-01-01")], True),
        ("1975,2013-01-01", 7, [("2013-01-01", "2015-03-01")], False),
        ("2011-01-01,2013-01-01", 7, [("2010-01", "2011-01-01"), ("2013-01-01", "2015-03-01")], False),
    ],
)
def test_an_import_leaves_the_earlier_unit_only_the_rest_of_its_time(stay, units, kept, takes_failure):
    years = pytest.approx(WITHOUT_E3 if takes_failure else 35)
    older = f"{REGISTER_HEADER}T2,Elm,Birch,7,{stay}\n"
    assert "1 earlier unit gave way" in load("population", "North", older)[0]
    assert (figures(), left(), listed()) == ((units, years, 4), kept, [])
    assert holder() == (unit("7") if takes_failure else earlier("T2"))
    assert list(units_out_of_step()) == []
    for kind, text in (("population", older), ("population", REGISTER), ("log", LOG)):
        assert "nothing changed" in load(kind, "North", text)[0]
    assert_undone()
    load("population", "North", older)
    assert (figures(), left()) == ((units, years, 4), kept)


def test_an_older_complete_register_does_the_same():
    older = REGISTER_HEADER + "T1,Elm,Alder,100,1980-01-01,\nT2,Elm,Birch,7,1975,\n"
    assert "1 earlier unit gave way" in load("population", "North", older, "--complete", "2012-01-01")[0]
    assert (figures(), holder(), left()) == (MERGED, unit("7"), [])
    assert "nothing changed" in load("population", "North", older, "--complete", "2012-01-01")[0]
    assert_undone()


def test_several_known_units_share_the_time_of_several_earlier_ones():
    load("population", "North", REGISTER_HEADER + "T8,Yew,Birch,8,2018-01-01,\nT9,Yew,Birch,9,2018-01-01,\n")
    rows = "T2,Elm,Birch,7,1975,2012-01-01\nT2,Elm,Birch,8,2012-01-01,2015-03-01\nT3,Oak,Birch,9,1990,2017-01-01\n"
    assert "2 earlier units gave way" in load("population", "North", REGISTER_HEADER + rows)[0]
    # Birch 8 and 9 add two years each at Yew, and both earlier units go.
    assert (figures(), holder()) == ((7, pytest.approx(WITHOUT_E3 + 4), 4), unit("8"))
    assert unit("9").failures.count() == 2
    undo()
    assert figures() == (9, pytest.approx(39), 4)
    assert_undone()


def test_a_known_nameplate_says_what_to_do_and_that_works(engineer):
    refused = submit(engineer, f"/units/{earlier('T2').uid}/edit/", manufacturer="Birch", serial="7")
    assert "add an installation from its past (“Move to another station”" in words(refused)
    address = f"/units/{unit('7').uid}/install/"
    assert "Move to another station" in words(engineer.get(unit("7").get_absolute_url()))
    typed = submit(engineer, address, station="Elm", user_id="T2", in_service="1975", removed="2015-03-01")
    assert typed.status_code == 302

    # The 5 years and 2 months at Elm T2 count twice.
    assert figures() == (7, pytest.approx(40 + 2 / 12), 4)
    warning = report("example1", "--from", "2010", "--to", "2019", "--as", "engineer")["warnings"][0]
    assert "for the same 5.2 years" in str(warning)
    with pytest.raises(CommandError, match="Two units count"):
        run("earlier", "decline", listed()[0]["key"], "--org", "North")
    page = engineer.get(PAGE)
    assert "This time counts twice" in words(page)
    pressed = engineer.post(f"{PAGE}answer/", {"previewed": page.context["previews"][0].mark}, follow=True)
    assert "1 earlier unit gave way, 1 outage placed" in words(pressed)
    assert (figures(), holder(), listed()) == (MERGED, unit("7"), [])

    undo()
    assert (holder(), left()) == (earlier("T2"), [("2010-01", "2015-03-01")])
    add()
    assert figures() == MERGED
    assert Unit.objects.filter(withdrawn=True).get().known_as == "T2"


def test_single_phase_units_of_a_bank_stand_together():
    Unit.objects.filter(pk__in=[unit("7").pk, earlier("T2").pk]).update(phases=Phases.SINGLE)
    assert "gave way" not in load("population", "North", REGISTER_HEADER + "T2,Elm,Birch,7,1975,2015-03-01\n")[0]
    assert (holder(), left(), listed()) == (earlier("T2"), [("2010-01", "2015-03-01")], [])


def test_a_failure_that_the_known_unit_has_already_counts_once():
    load("failures", "North", "manufacturer,serial,failure_date,reason\nBirch,7,2015-01-01,1\n")
    load("population", "North", REGISTER_HEADER + "T2,Elm,Birch,7,1975,2015-03-01\n")
    units, _, failures = figures()
    assert (units, failures, left(), listed()) == (6, 4, [], [])
