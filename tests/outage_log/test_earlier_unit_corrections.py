"""Banks, overlapping dates, and undoing an addition after a review. The figures are worked out beside them."""

import pytest
from django.core.management import CommandError

from failures.models import Failure
from outage_log.models import LoggedOutage
from population.ledger_sync import units_out_of_step
from population.models import Installation, Unit
from tabular.partial_date import PartialDate
from tests.outage_log.test_earlier_units import (
    LOG_HEADER,
    PAGE,
    add,
    call_forced,
    figures,
    listed,
    run,
    set_window,
    undo,
)
from tests.support import load, submit, table_row, unit, words

REGISTER = "user_id,station,manufacturer,serial,in_service,phases\nT1,Oak,Acme,1,2018-01-01,3\n"
BANK = "".join(f"BK1,Pine,Acme,P{phase},2012-01-01,1\n" for phase in (1, 2, 3))
LOG = LOG_HEADER + (
    "A,T1,Oak,2013-11-01,2013-11-02,Forced,Scrapped\n"
    "B,T1,Oak,2016-01-01,2016-01-02,Forced,Scrapped\n"
    "C,T9,Gum,2014-01-01,2014-01-02,Forced,Scrapped\n"
)


@pytest.fixture
def north(cast):
    set_window(cast.north, PartialDate(2010, 1))
    load("population", "North", REGISTER)


@pytest.fixture
def second(north):
    """The installation of the second earlier unit at Oak T1, from 2013-11-01 to 2018-01-01."""
    load("log", "North", LOG)
    call_forced("A", "B")
    add()
    return Installation.objects.get(in_service=PartialDate(2013, 11, 1))


@pytest.mark.parametrize(
    ("kind", "model", "columns", "more"),
    [("log", LoggedOutage, "start,kind", "Forced"), ("failures", Failure, "failure_date,reason", "1")],
)
def test_a_banks_row_needs_a_serial(north, kind, model, columns, more):
    load("population", "North", REGISTER + BANK)
    header = f"reference,user_id,station,serial,{columns}\n"
    with pytest.raises(CommandError) as refusal:
        load(kind, "North", f"{header}E,BK1,Pine,,2015-03-01,{more}\n")
    assert "Add the serial" in refusal.value.__notes__[0]
    load(kind, "North", f"{header}E,BK1,Pine,P2,2015-03-01,{more}\n")
    assert "nothing changed" in load(kind, "North", f"{header}E,BK1,Pine,,2015-03-01,{more}\n")[0]
    assert "Earlier units" in load(kind, "North", f"{header}F,BK1,Pine,,2011-03-01,{more}\n")[1]
    assert model.objects.get().unit == unit("P2")


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [
        ("in_service", "2010", "Give 2013-11-01 or later"),
        ("in_service", "2013", "Give 2013-11-01 or later"),
        ("in_service", "2019", "had left by 2018-01-01"),
    ],
)
def test_the_grid_refuses_a_date_beside_its_cell(second, engineer, name, typed, message):
    page = engineer.post(PAGE, {"row": [second.uid], f"{name}-{second.uid}": typed})
    errors = {cell.name: cell.error for cell in page.context["rows"][0].cells if cell.error}
    assert list(errors) == [name]
    assert message in errors[name]
    assert Installation.objects.get(pk=second.pk).in_service == PartialDate(2013, 11, 1)


def test_a_removal_may_not_reach_into_the_successors_time(north, engineer):
    load("log", "North", LOG_HEADER + "A,T1,Oak,2013-11-01,2013-11-02,Forced,\n")
    add()
    uid = Installation.objects.get(unit__assumed=True).uid
    assert "Give 2018-01-01 or earlier" in words(engineer.post(PAGE, {"row": [uid], f"removed-{uid}": "2019"}))
    assert engineer.post(PAGE, {"row": [uid], f"removed-{uid}": "2017"}).status_code == 302


def test_the_installations_form_warns_of_an_overlap(second, engineer):
    assert "would count twice" in words(submit(engineer, f"/installations/{second.uid}/edit/", in_service="2010"))
    station = words(engineer.get(f"/stations/{second.uid}/"))
    assert "2010-01 or before, assumed" in station
    assert "2013-11-01 assumed" in station


def test_undo_keeps_the_verdicts_that_came_after_the_addition(north):
    load("log", "North", LOG)
    add()
    call_forced("A", "B", "C")
    add()
    # Oak T1 from 2010 to 2016 and from 2018 to 2020, and Gum T9 from 2010 to 2014.
    right = (4, pytest.approx(12), 3)
    assert figures() == right
    reports = set(Failure.objects.exclude(reference="C").values_list("uid", flat=True))
    undo()
    undo()
    assert Unit.objects.get() == unit("1")
    assert set(Failure.objects.live().values_list("uid", flat=True)) == reports
    assert set(LoggedOutage.objects.values_list("form2", flat=True)) == set(map(str, reports))
    assert [(row["station"], row["forced"]) for row in listed()] == [("Gum", 1), ("Oak", 2)]
    assert list(units_out_of_step()) == []
    add()
    assert figures() == right


def test_undo_keeps_a_report_whose_entry_joined_another(north):
    load("log", "North", LOG.replace("Scrapped", "").replace("2016-01-0", "2013-12-0"))
    add()
    call_forced("A", "B")
    run("triage", "set", "A", "B", "--verdict", "forced", "--together", "--org", "North")
    undo()
    assert sorted(unit("1").failures.values_list("withdrawn", flat=True)) == [False, True]


def test_undo_that_would_lose_work_names_the_unit(north, engineer):
    load("log", "North", LOG)
    add()
    call_forced("C")
    submit(engineer, f"/failures/{Failure.objects.get().uid}/edit/", total_outage_days="9")
    with pytest.raises(CommandError, match=r"earlier unit at Gum T9 was changed by engineer.*on its own page"):
        undo()
    assert Failure.objects.get().total_outage_days == 9


def test_the_page_tells_entries_from_rows_that_were_set_aside(north, engineer):
    load("log", "North", LOG)
    page = engineer.get(PAGE)
    assert "2 unreviewed entries wait" in words(page)
    assert "1 row was left out of an import" in words(page)
    assert table_row(page, "Oak T1")[4] == "2 to review"
