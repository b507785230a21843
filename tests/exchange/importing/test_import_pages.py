import csv
import io
import os

import pytest
from django.core.management import CommandError

from exchange.models import Import, SavedMapping, Stage
from failures.models import Failure
from participants.models import Organisation
from population.ledger_sync import ledger_models
from population.models import Installation, Unit
from tests.exchange.importing.support import answer, commit, dates, previewed, workbook
from tests.support import command, filled, has_cells, load, load_ledger_cases, report, submit, unit, upload, words

pytestmark = pytest.mark.slow

REGISTER = (
    "Maker,Serial,Kind of unit,Energized\nAcme,1,step-down,03/04/1990\nAcme,2,Autotransfomer,1991\nAcme,3,power,1992\n"
)


def test_match_answer_preview_and_commit(engineer):
    url = upload(engineer, "population", REGISTER)
    assert "step-down · Autotransfomer · power" in words(engineer.get(url))
    submit(engineer, f"{url}columns/", column_2="type", set_0="h_kv", to_0="230")
    page = words(engineer.get(url))
    assert (
        "1 unit created, 1 installation created; 2 rows refused" in page and "“03/04/1990” can be read two ways" in page
    )
    assert "Nothing was loaded" in words(commit(engineer, url)) and not Unit.objects.exists()
    assert "It is spelt like: Autotransformer" in page
    answer(engineer, url, date_order="dmy", accept_0="on", word_1="Autotransformer")
    assert not Unit.objects.exists()
    assert commit(engineer, url).status_code == commit(engineer, url).status_code == 200
    assert [(each.type, each.h_kv) for each in Unit.objects.order_by("serial")] == [(1, 230), (2, 230), (1, 230)]
    assert dates(Installation, "in_service")[0] == ("1990-04-03",)
    assert "by engineer, from register.csv" in words(engineer.get(unit("1").get_absolute_url()))


def test_the_good_rows_load_and_the_refused_ones_come_back_to_be_mended(engineer):
    url = previewed(engineer, "manufacturer,serial,in_service,removed\nAcme,1,1990,\nAcme,=2,1990,1980\nAcme,3,soon,\n")
    commit(engineer, url, skip_bad_rows="yes")
    text = engineer.get(f"{url}refused.csv").getvalue().decode("utf-8-sig")
    _, second, third = csv.reader(io.StringIO(text))
    assert second[:4] == ["3", "removed: This is before the in-service date, 1990.", "Acme", "'=2"] and third[0] == "4"
    out, err = load("population", "North", text.replace(",1980", ",1999").replace(",soon", ",1991"))
    assert "2 units created" in out and err == "" and unit("=2")


def test_answers_on_the_screen_are_previewed_before_anything_is_loaded(engineer):
    def on_screen(**changes):
        return dict.fromkeys(engineer.get(url).context["form"].fields, "") | filled(engineer.get(url)) | changes

    url = previewed(engineer, "Maker,Serial,type\nAcme,1,step-down\nAcme,2,power\nAcme,3,odd\n")
    page = commit(engineer, url, answered="yes", skip_bad_rows="yes", **on_screen(word_0="Power transformer"))
    assert "Nothing is loaded yet" in words(page) and "2 units created" in words(page) and not Unit.objects.exists()
    page = commit(engineer, url, answered="yes", skip_bad_rows="yes", **on_screen())
    assert Unit.objects.count() == 2 and "Import your failures" in words(page)


def test_the_preview_names_what_it_leaves_out(engineer):
    register = (
        "Maker,Serial,Voltage (kV),Paint,Empty\nAcme,1,138/13.8,grey,\nAcme,2,138GrdY/79.67,,\nAcme,3,230x115,,\n"
    )
    page = words(engineer.get(previewed(engineer, register)))
    assert "Columns not loaded: Paint." in page
    assert "Row 4, column Voltage (kV)" in page and "Only the first voltage is kept" in page


def test_the_preview_shows_what_would_change(engineer):
    load("population", "North", [{"serial": "1", "h_kv": 230}])
    preview = engineer.get(previewed(engineer, "Maker,Serial,kV\nAcme,1,345\n"))
    assert has_cells(preview, "Acme 1", "(9) H winding: Rated kV", "230 kV", "345 kV")


def test_a_saved_mapping_reads_next_years_file(engineer, signed_in):
    url = previewed(engineer, REGISTER, column_2="type", date_order="mdy")
    answer(engineer, url, word_0="Power transformer", word_1="Autotransformer")
    engineer.post(f"{url}save-mapping/", {"name": "Register"})
    later = previewed(engineer, "Next year\n\n" + REGISTER)
    assert "3 units created" in words(commit(engineer, later))
    assert "nothing changed" in load("population", "North", REGISTER, "--mapping", "Register")[0]
    rival = signed_in("rival")
    assert "Register" not in words(rival.get(upload(rival, "population", REGISTER))).replace("register", "")
    engineer.post(f"/mappings/{SavedMapping.objects.get().uid}/forget/")
    assert not SavedMapping.objects.exists()


def test_another_sheet_can_be_chosen(engineer):
    url = upload(
        engineer,
        "population",
        workbook(Now=[["Maker", "Serial", "kV"], ["Acme", "1", 230]], Old=[["Maker", "Serial"], ["Acme", "2"]]),
    )
    engineer.post(f"{url}columns/", {"reread": "yes", "sheet": "Old"})
    submit(engineer, f"{url}columns/")
    commit(engineer, url)
    assert Unit.objects.get().serial == "2"


@pytest.mark.parametrize(
    ("change", "message"),
    [({"column_2": "serial"}, "are both serial"), ({"column_1": ""}, "Manufacturer” and “")],
)
def test_a_mapping_that_cannot_work_is_explained(engineer, change, message):
    response = submit(engineer, f"{upload(engineer, 'population', REGISTER)}columns/", **change)
    assert response.status_code == 400 and message in words(response)


def test_a_file_that_is_no_table_is_explained_and_can_be_discarded(engineer):
    url = upload(engineer, "population", b"%PDF-1.7", "register.xlsx")
    folder = Import.objects.get().folder
    assert "PDF" in words(engineer.get(url))
    engineer.post(f"{url}discard/")
    assert not folder.exists() and not Import.objects.exists()


def test_an_old_preview_cannot_load_new_options(engineer):
    url = previewed(engineer, REGISTER, date_order="dmy")
    mark = Import.objects.get().preview_mark
    submit(engineer, f"{url}columns/", date_order="mdy")
    assert engineer.post(f"{url}commit/", {"previewed": mark}).status_code == 409


def test_work_that_a_dead_server_left_is_put_back(engineer):
    url = previewed(engineer, REGISTER)
    Import.objects.update(stage=Stage.LOADING)
    assert b"data-refresh" in engineer.get(url).content
    os.utime(Import.objects.get().folder / "progress", (0, 0))
    assert "The server stopped" in words(engineer.get(url)) and Import.objects.get().stage == Stage.CHECKED


def test_a_file_of_several_utilities_loads_only_the_one_asked_for(cast):
    rows = [{"serial": name, "utility": name} for name in ("North", "South")]
    assert "1 refused" in load("population", "North", rows, "--skip-bad-rows")[0]
    assert Unit.objects.get().serial == "North"


def undo(job):
    return command("imports", "undo", job.uid)


def records():
    models = (Unit, Installation, Failure)
    return [sorted(str(each.snapshot()) for each in model.objects.all()) for model in models], report("example3")[
        "rows"
    ]


def test_imports_are_undone_last_first_and_leave_nothing(cast):
    load_ledger_cases("North")
    outages, failures, population = Import.objects.all()
    with pytest.raises(CommandError, match=r"from outages.csv. Undo that import first"):
        undo(population)
    for job in (failures, outages, population):
        undo(job)
    assert not any(model.objects.exists() for model in (Unit, Failure, *ledger_models()))
    assert not Organisation.objects.named("Example Works")
    load_ledger_cases("North")
    assert report("example1", "--from", 1984, "--to", 1990)["total"]["failures"] == 8
    with pytest.raises(CommandError, match="nothing to undo"):
        undo(population)


def test_undo_gives_changed_records_their_old_values(cast):
    load(
        "population",
        "North",
        [{"serial": "1", "h_kv": 230, "factory_tests": "1;3", "in_service": "1990-03"}, {"serial": "", "user_id": "T"}],
    )
    before = records()
    rows = [
        {"serial": "1", "mva": 13.125, "h_kv": "", "factory_tests": "2", "in_service": "1990-03-17", "removed": 1995},
        {"serial": "1", "in_service": 1996},
        {"serial": "2", "user_id": "T"},
    ]
    load("population", "North", rows)
    undo(Import.objects.first())
    assert records() == before and Unit.objects.filter(known_as="T").exists()


@pytest.mark.parametrize(
    ("page", "typed"), [("edit", {"plant": "Typed"}), ("report", {"failure_date": "1995", "reason": "1"})]
)
def test_undo_is_refused_once_its_records_have_changed(engineer, page, typed):
    url = previewed(engineer, REGISTER, date_order="dmy")
    commit(engineer, url)
    submit(engineer, f"/units/{unit('2').uid}/{page}/", **typed)
    before, response = records(), engineer.post(f"{url}undo/")
    assert response.status_code == 409 and "Acme 2 was changed by engineer" in words(response)
    assert records() == before and Import.objects.get().stage == Stage.LOADED


def test_the_preview_asks_what_large_figures_are_in(engineer):
    url = previewed(engineer, "Maker,Serial,Voltage\nAcme,1,480\nAcme,2,13800\nAcme,3,69000\n")
    answer(engineer, url, h_kv="V")
    commit(engineer, url)
    assert unit("1").h_kv == 0.48
