import pytest
from django.db import IntegrityError, transaction

from failures.models import Failure
from participants.models import Change
from population.models import Installation, Unit
from tabular.partial_date import PartialDate
from tests.support import filled, has_cells, load, report, submit, unit, words


def act(client, prefix, record, action):
    record.refresh_from_db()
    return client.post(f"/{prefix}/{record.uid}/{action}/", {"version": record.version}, follow=True)


def test_a_change_is_in_the_history(engineer, transformer, cast):
    submit(engineer, f"/units/{transformer.uid}/edit/", h_kv="345", factory_tests=["3"])
    change = Change.objects.first()
    assert (change.user, change.before, change.after) == (
        cast.engineer,
        {"h_kv": "230"},
        {"h_kv": "345", "factory_tests": "3"},
    )
    page = engineer.get(transformer.get_absolute_url())
    assert "Section I changed by engineer" in words(page)
    assert has_cells(page, "(9) H winding: Rated kV", "230 kV", "345 kV")
    assert has_cells(page, "(21) Factory tests performed", "–", "Impulse")


def test_saving_without_a_change_leaves_no_trace(engineer, transformer):
    before = Change.objects.count()
    submit(engineer, f"/units/{transformer.uid}/edit/")
    assert (Change.objects.count(), unit("7").version) == (before, 1)


def test_a_stale_save_is_refused_and_loses_nobodys_work(signed_in, transformer):
    url, slow = f"/units/{transformer.uid}/edit/", signed_in("engineer")
    page = filled(slow.get(url))
    submit(signed_in("manager"), url, h_kv="345", plant="Theirs")
    response = slow.post(url, page | {"plant": "Mine", "mva": "60"})
    assert response.status_code == 409 and "Changed by manager" in words(response)
    assert (unit("7").plant, unit("7").mva) == ("Theirs", ())
    slow.post(url, filled(response))
    assert (unit("7").plant, unit("7").mva, unit("7").h_kv) == ("Mine", (60,), 345)


@pytest.mark.parametrize("version", [None, "", "x", "-1", "9" * 30])
def test_a_save_that_names_no_version_is_refused(engineer, transformer, version):
    url = f"/units/{transformer.uid}/edit/"
    data = filled(engineer.get(url)) | {"plant": "Mine", "version": version}
    assert engineer.post(url, {key: value for key, value in data.items() if value is not None}).status_code == 400
    assert unit("7").plant == ""


def test_a_double_submit_of_an_edit_is_not_stale(engineer, transformer):
    url = f"/units/{transformer.uid}/edit/"
    data = filled(engineer.get(url)) | {"plant": "Mine"}
    assert [engineer.post(url, data).status_code for _ in range(2)] == [302, 302]
    assert unit("7").version == 2


def test_withdrawing_and_restoring(engineer, transformer):
    load("failures", "North", [{"serial": "7", "failure_date": "1995-01", "reason": 1, "disposition": 2}])

    def total():
        found = report("example1", "--to", "1999")["total"]
        return found["service_years"], found["failures"]

    for prefix, record, without in (
        ("failures", Failure.objects.get(), (10, 0)),
        ("installations", Installation.objects.get(), (0, 0)),
        ("units", transformer, (0, 0)),
    ):
        act(engineer, prefix, record, "withdraw")
        assert total() == without
        act(engineer, prefix, record, "restore")
        assert total() == (5, 1)
    assert list(Change.objects.filter(record=transformer.uid).values_list("action", flat=True)) == [
        "restored",
        "withdrawn",
        "created",
    ]


def test_a_stale_withdrawal_is_refused(engineer, transformer):
    submit(engineer, f"/units/{transformer.uid}/edit/", plant="New")
    assert "Not withdrawn" in words(engineer.post(f"/units/{transformer.uid}/withdraw/", {"version": 1}, follow=True))
    assert not unit("7").withdrawn


def test_a_restore_is_validated(engineer, transformer):
    old = Installation.objects.get()
    act(engineer, "installations", old, "withdraw")
    submit(engineer, f"/units/{transformer.uid}/install/", in_service="1992")
    assert "Not restored This overlaps" in words(act(engineer, "installations", old, "restore"))

    act(engineer, "units", transformer, "withdraw")
    again = submit(engineer, "/units/new/", manufacturer="Acme", serial="7")
    assert "entered before and withdrawn" in words(again)
    engineer.post("/units/new/", filled(again) | {"confirm": again.context["form"].warnings_digest})
    assert "Not restored This unit is already on record" in words(act(engineer, "units", transformer, "restore"))


def test_a_withdrawn_unit_takes_no_changes(engineer, transformer):
    act(engineer, "units", transformer, "withdraw")
    for page, typed in (("edit", {"plant": "New"}), ("report", {"failure_date": "1995", "reason": "1"})):
        assert "Restore it first" in words(submit(engineer, f"/units/{transformer.uid}/{page}/", **typed))


def test_a_change_to_section_one_is_checked_against_the_units_other_records(engineer, transformer):
    response = submit(engineer, f"/units/{transformer.uid}/edit/", manufactured="1995")
    assert "For the installation of 1990-01: The in-service date, 1990-01, is before" in words(response)


def test_there_is_no_way_around_the_write_path(transformer):
    with pytest.raises(TypeError):
        transformer.save()
    for model, change in ((Installation, {"removed": PartialDate(1989)}), (Unit, {"h_kv": -1}), (Unit, {"type": 7})):
        with pytest.raises(IntegrityError), transaction.atomic():
            model.objects.update(**change)
