import pytest

from exchange.importing.undo import CannotUndoError, undo
from exchange.models import Import
from failures.models import Failure
from participants.models import Change, Organisation
from planning.condition.models import Assessment
from population import bulk_edit
from population.ledger_sync import units_out_of_step
from population.models import BulkEdit, Installation, Unit
from tests.population.extras import put
from tests.support import load, report, unit, words

UNITS = "/edits/new/units/"


@pytest.fixture(autouse=True)
def fleet(cast, monkeypatch):
    monkeypatch.setattr(bulk_edit, "CHUNK", 2)
    rows = [{"serial": number, "station": "Mill", "in_service": 1989 + number} for number in (1, 2, 3)]
    load("population", "North", [*rows, {"serial": 4}])
    load("population", "South", [{"serial": 5, "station": "Mill", "in_service": 1990}])


def accepted(client, url, values):
    return values | {"accepted": client.post(url, values).context["outcome"].fingerprint}


def edit(client, url, values):
    return client.post(url, accepted(client, url, values))


def everything():
    return [each.full_snapshot() for model in (Unit, Installation) for each in model.objects.order_by("pk")]


def test_filtered_rows_are_previewed_changed_and_undone(engineer):
    url, before = f"{UNITS}?q=mill&item=h_kv&item=removed&heading=Region", everything()
    values = {"h_kv": "230", "removed": "2000", "own:Region": "East"}
    assert "3 of 3 rows will change" in words(engineer.post(url, values)) and everything() == before
    done = edit(engineer, url, values)
    assert [each.serial for each in Unit.objects.filter(h_kv=230).order_by("pk")] == ["1", "2", "3"]
    assert report("rates", "--org", "North", "--by", "own:Region")["rows"][0]["service_years"] == 10 + 9 + 8
    assert "changed by engineer, from a bulk edit" in words(engineer.get(unit("1").get_absolute_url()))
    assert "Region set to “East”" in words(engineer.get(done.url))
    engineer.post(f"{done.url}undo/")
    assert everything() == before and not list(units_out_of_step())
    assert "own:Region" not in engineer.get("/units/").context["filters"].filters
    assert engineer.post(f"{done.url}undo/").status_code == 409


def test_only_ones_own_ticked_rows_change(engineer):
    assert f'name="row" value="{unit("2").uid}"' in engineer.get("/units/").content.decode()
    edit(engineer, f"{UNITS}?row={unit('2').uid}&row={unit('5').uid}&item=overloaded", {"overloaded": "yes"})
    assert Unit.objects.get(overloaded=True).serial == "2"


def test_a_unit_with_no_installation_gets_one_until_it_is_undone(engineer):
    before = everything()
    done = edit(engineer, f"{UNITS}?row={unit('4').uid}&item=in_service", {"in_service": "2001"})
    assert str(unit("4").installations.get().in_service) == "2001"
    engineer.post(f"{done.url}undo/")
    assert everything() == before


def test_one_refused_row_stops_all(engineer):
    url, before = f"{UNITS}?item=removed", everything()
    assert "Mill (Acme 3): This is before the in-service date" in words(engineer.post(url, {"removed": "1991"}))
    assert edit(engineer, url, {"removed": "1991"}).status_code == 409
    assert everything() == before and not BulkEdit.objects.exists()


@pytest.mark.parametrize("meanwhile", ["a row changes", "a row joins", "the value changes"])
def test_a_stale_preview_changes_nothing(engineer, meanwhile):
    url = f"{UNITS}?q=mill&item=plant"
    body = accepted(engineer, url, {"plant": "Lyon"})
    if meanwhile == "a row changes":
        put(unit("3"), {"plant": "Graz"})
    elif meanwhile == "a row joins":
        load("population", "North", [{"serial": 6, "station": "Mill"}])
    else:
        body["plant"] = "Linz"
    before, response = everything(), engineer.post(url, body)
    assert response.status_code == 409 and "This preview is new" in words(response) and everything() == before


def test_a_second_press_edits_once_and_a_preview_adds_no_manufacturer(engineer):
    url = f"{UNITS}?item=manufacturer"
    body = accepted(engineer, url, {"manufacturer": "Novel"})
    assert not Organisation.objects.named("Novel")
    assert engineer.post(url, body).url == engineer.post(url, body).url
    assert Change.objects.filter(batch=BulkEdit.objects.get().uid).count() == 4


def test_undo_keeps_later_work(engineer):
    done = edit(engineer, f"{UNITS}?item=plant", {"plant": "Lyon"})
    put(unit("3"), {"plant": "Graz", "h_kv": 69})
    assert "of Acme 3 has been changed since" in words(engineer.post(f"{done.url}undo/"))
    assert unit("1").plant == "Lyon"
    put(unit("3"), {"plant": "Lyon"})
    engineer.post(f"{done.url}undo/")
    assert (unit("3").plant, unit("3").h_kv) == ("", 69)


def test_an_import_is_undone_after_the_edits_that_followed_it(cast, engineer):
    done, job = edit(engineer, f"{UNITS}?item=plant", {"plant": "Lyon"}), Import.objects.get(utility=cast.north)
    with pytest.raises(CannotUndoError, match="Undo that edit first"):
        undo(job, cast.engineer)
    engineer.post(f"{done.url}undo/")
    undo(job, cast.engineer)
    assert Unit.objects.count() == 1 and "Deleted" in words(engineer.get(done.url))


def test_failures_and_other_kinds(engineer):
    load("failures", "North", [{"serial": 1, "failure_date": year, "reason": 1} for year in (1995, 1999)])
    load("assessments", "North", [{"serial": 1, "assessed": 2001, "condition": "red"}])
    edit(engineer, "/edits/new/failures/?since=1996&item=causes", {"causes": ["1", "4"]})
    edit(engineer, "/edits/new/assessments/?item=importance", {"importance": "7"})
    assert [each.causes for each in Failure.objects.order_by("pk")] == [(), (1, 4)]
    assert Assessment.objects.get().importance == 7


def test_who_may_edit(signed_in):
    assert signed_in("viewer").post(f"{UNITS}?item=plant", {"plant": "x"}).status_code == 403
    assert "chosen-rows" not in signed_in("viewer").get("/units/").content.decode()
    assert "several utilities" in words(signed_in("admin").post(f"{UNITS}?item=plant", {"plant": "x"}))
