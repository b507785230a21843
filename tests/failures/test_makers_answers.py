"""Item 16 says whose word it is, and a manufacturer's answer outlives whatever the owner does."""

import io
from importlib import import_module

import pytest
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.urls import reverse
from pypdf import PdfReader

from exchange.importing.undo import CannotUndoError, undo
from exchange.models import Import
from failures.models import Concurrence, Failure
from participants.models import Organisation
from population.manufacturer_merge import merge
from tests.support import groups, has_cells, load, report, submit, words

DISPUTE = {"answer": "dispute", "causes": ["14"], "comment": "Through faults"}
ROW = {"serial": "7", "failure_date": "1995-01", "reason": 1}


@pytest.fixture
def maker(signed_in):
    return signed_in("maker")


@pytest.fixture
def disputed(failure, maker):
    assert submit(maker, f"/failures/{failure.uid}/answer/", **DISPUTE).status_code == 302
    return failure


def counted():
    """What the maker's own report counts."""
    total = report("concurrence", "--as", "maker")["total"]
    return {key: count for key, count in total.items() if count and key not in ("group", "failures")}


STANDS = {"disputed": 1, "share_consulted": 1}


def change(client, record, path, **values):
    response = submit(client, f"/{path}/{record.uid}/edit/", **values)
    if response.status_code == 200:
        confirm = response.context["form"].warnings_digest
        response = submit(client, f"/{path}/{record.uid}/edit/", **values, confirm=confirm)
    assert response.status_code == 302


def press(client, record, path, action):
    record.refresh_from_db()
    return client.post(f"/{path}/{record.uid}/{action}/", {"version": record.version})


def test_item_16_by_the_owner_alone_is_its_statement_and_the_maker_can_object(failure, engineer, maker):
    change(engineer, failure, "failures", agreed="1")
    assert "Yes (the owner’s statement)" in words(maker.get(failure.get_absolute_url()))
    assert counted() == {"stated_agreed": 1, "share_consulted": 1, "share_stated_agreeing": 1}
    submit(maker, f"/failures/{failure.uid}/answer/", **DISPUTE)
    assert "No (the manufacturer’s answer)" in words(engineer.get(failure.get_absolute_url()))
    assert counted() == STANDS


def test_only_the_units_maker_answers(failure, signed_in):
    for name, status in (("other_maker", 404), ("engineer", 403), ("admin", 403)):
        assert signed_in(name).post(f"/failures/{failure.uid}/answer/", DISPUTE).status_code == status


def test_a_maker_can_give_causes_where_the_owner_gives_none(failure, engineer, maker):
    change(engineer, failure, "failures", causes=[])
    assert "no causes to agree with" in words(submit(maker, f"/failures/{failure.uid}/answer/", answer="agree"))
    submit(maker, f"/failures/{failure.uid}/answer/", **DISPUTE)
    assert counted() == STANDS


def test_a_dispute_outlives_a_change_of_maker_and_back(disputed, engineer, signed_in, maker):
    change(engineer, disputed.unit, "units", manufacturer="Bolt")
    assert "1 dispute, of any date, is not counted" in report("concurrence", "--as", "maker")["summary"]
    assert "dispute" not in report("concurrence", "--as", "other_maker")["summary"]
    submit(signed_in("other_maker"), f"/failures/{disputed.uid}/answer/", answer="agree")
    assert Failure.objects.get().agreed == 1
    change(engineer, disputed.unit, "units", manufacturer="Acme")
    assert counted() == STANDS and "Through faults" in words(maker.get(disputed.get_absolute_url()))


@pytest.mark.parametrize("causes", [[], ["1"]])
def test_a_dispute_outlives_other_causes_and_cannot_be_cancelled(disputed, engineer, maker, causes):
    change(engineer, disputed, "failures", causes=causes)
    assert press(engineer, Concurrence.objects.get(), "concurrences", "cancel").status_code == 400
    assert counted() == STANDS and "1 failure needs your view" in words(maker.get("/"))
    submit(maker, f"/failures/{disputed.uid}/answer/", answer="dispute")
    assert counted() == STANDS and "needs your view" not in words(maker.get("/"))


def test_adopting_the_makers_causes_and_taking_that_back_restores_the_dispute(disputed, engineer):
    press(engineer, Concurrence.objects.get(), "concurrences", "adopt")
    assert counted() == {"waiting": 1, "share_consulted": 1}
    assert press(engineer, Concurrence.objects.get(), "concurrences", "cancel").status_code == 400
    change(engineer, disputed, "failures", causes=["4"])
    assert counted() == STANDS


def test_an_agreement_holds_only_for_the_causes_that_it_was_given_on(failure, maker, cast):
    submit(maker, f"/failures/{failure.uid}/answer/", answer="agree")
    load("failures", "North", [ROW | {"causes": 18}])
    assert counted() == {"waiting": 1, "share_consulted": 1}
    undo(Import.objects.first(), cast.engineer)
    assert counted() == {"agreed": 1, "share_consulted": 1, "share_agreeing": 1}


def test_a_dispute_outlives_an_import_and_its_undoing(disputed, cast):
    first = Import.objects.first()
    load("failures", "North", [ROW | {"causes": "", "agreed": "yes"}])
    assert counted() == STANDS
    undo(Import.objects.first(), cast.engineer)
    with pytest.raises(CannotUndoError):
        undo(first, cast.engineer)
    assert counted() == STANDS


def test_a_disputed_report_cannot_be_withdrawn_and_entered_again(disputed, engineer):
    change(engineer, disputed, "failures", failure_date="1999", reason="3")
    press(engineer, disputed, "failures", "withdraw")
    assert "1 dispute, of any date, is not counted" in report("concurrence", "--as", "maker")["summary"]
    again = submit(engineer, f"/units/{disputed.unit.uid}/report/", failure_date="1995-01-20", reason="1", agreed="1")
    assert "disputes another report of this event" in words(again)
    with pytest.raises(CommandError):
        load("failures", "North", [ROW | {"agreed": "yes"}])
    press(engineer, disputed, "failures", "restore")
    assert counted() == STANDS


def test_a_disputed_report_cannot_give_way_to_a_copy_made_beforehand(disputed, engineer):
    submit(engineer, f"/units/{disputed.unit.uid}/report/", failure_date="1995-01", reason="1", reference="B")
    load("failures", "North", [ROW, ROW | {"reference": "B"}])
    assert Failure.objects.count() == 2
    assert press(engineer, disputed, "failures", "withdraw").status_code == 400


def test_a_unit_with_a_dispute_cannot_be_withdrawn_and_entered_again(disputed, engineer):
    press(engineer, disputed.unit, "units", "withdraw")
    assert "after its manufacturer disputed" in words(submit(engineer, "/units/new/", manufacturer="Acme", serial="7"))
    press(engineer, disputed.unit, "units", "restore")
    assert counted() == STANDS


@pytest.mark.parametrize("kept", ["Acme", "Zenith"])
def test_a_dispute_comes_back_when_the_two_makers_are_merged(disputed, engineer, cast, kept):
    change(engineer, disputed.unit, "units", manufacturer="Zenith")
    makers = Organisation.objects.filter(name__in=["Acme", "Zenith"])
    merge(cast.admin, makers.exclude(name=kept).get(), makers.get(name=kept))
    assert counted() == STANDS


def test_the_makers_causes_stand_beside_the_owners(disputed, maker, signed_in):
    load("failures", "North", [ROW | {"failure_date": year, "causes": 18} for year in (2001, 2002)])
    submit(maker, f"/failures/{Failure.objects.get(failure_date='2001').uid}/answer/", answer="agree")
    listed = maker.get("/failures/?manufacturer_causes=14")
    assert "1995-01" in words(listed) and "2001" not in words(listed)
    assert has_cells(listed, "Disputes: Excessive short circuit duty", "Material")
    assert has_cells(maker.get("/failures/?since=2001&until=2001"), "Agrees", "Lightning")
    rows = groups(report("concurrence", "--as", "maker", "--by", "cause", "--by", "manufacturer_cause"))
    assert {name: row["failures"] for name, row in rows.items()} == {
        "Material / Excessive short circuit duty": 1,
        "Lightning / Lightning": 1,
        "Lightning / No answer": 1,
    }
    assert report("concurrence", "--as", "other_maker", "--by", "manufacturer_cause")["rows"] == []


def test_the_list_says_that_an_invited_maker_has_not_answered(failure, engineer, maker):
    assert submit(engineer, f"/failures/{failure.uid}/invite/").status_code == 302
    assert has_cells(maker.get("/failures/"), "Asked, no answer yet", "Material")


def test_an_upgrade_keeps_answers_and_puts_back_an_erased_dispute(disputed, maker):
    load("failures", "North", [ROW | {"failure_date": 2001, "causes": "4;18"}])
    submit(maker, f"/failures/{Failure.objects.get(failure_date='2001').uid}/answer/", answer="agree")
    dispute, agreement = Concurrence.objects.order_by("pk")
    # As release 0.1.0 left them, after the owner had changed the maker and back.
    Concurrence.objects.update(given=None, report={})
    Concurrence.objects.filter(pk=dispute.pk).update(withdrawn=True)
    Failure.objects.filter(pk=disputed.pk).update(agreed=1)
    agreement.ticks.all().delete()
    apps = MigrationLoader(connection).project_state().apps
    import_module("failures.migrations.0004_answers_and_sharing").remember_answers(apps, connection.schema_editor())
    upgraded = Concurrence.objects.get(pk=agreement.pk)
    assert (upgraded.report, upgraded.causes) == (agreement.report, (4, 18))
    assert counted() == {"agreed": 1, "disputed": 1, "share_consulted": 1, "share_agreeing": 0.5}


@pytest.mark.slow
def test_the_printed_form_has_the_answer(disputed, maker):
    pages = PdfReader(io.BytesIO(maker.get(reverse("failure_pdf", args=[disputed.uid])).content)).pages
    assert "The manufacturer’s comment: Through faults" in pages[-1].extract_text()
