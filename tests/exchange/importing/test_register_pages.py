"""A complete register, and typed values, in the browser."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from exchange.models import Import, Stage
from failures.models import Failure
from participants.models import User
from population.dossier import open_dossiers
from population.writing import save
from tabular.partial_date import PartialDate
from tests.exchange.importing.registers import HEADER, RIGHT, register, stays, succession, table, type_in
from tests.exchange.importing.support import answer, commit, previewed, workbook
from tests.support import CASES, load, submit, unit, upload, words

pytestmark = pytest.mark.slow
COMPLETE = {"whole_fleet": "yes", "complete": "2022-01-01"}


def test_the_next_register_is_asked_about_loaded_and_undone(engineer):
    content = (CASES / "succession" / "register-2022.csv").read_text()
    assert "your whole fleet?" not in words(engineer.get(upload(engineer, "population", content)))
    succession(2019)
    before = stays()
    url = upload(engineer, "population", content)
    assert "Give the date on which" in words(submit(engineer, f"{url}columns/", whole_fleet="yes"))
    submit(engineer, f"{url}columns/", **COMPLETE)
    page = words(engineer.get(url))
    assert "Fir T6 has Birch 0069A in the file and Birch 0069 on record" in page
    assert "Load it" not in page
    assert "has no answer yet" in words(commit(engineer, url))
    assert stays() == before
    answer(engineer, url, serial_changes_0="corrected")
    assert "0 new 1 replaced 1 moved 0 renamed 1 corrected 1 gone" in words(engineer.get(url))
    assert "Alder 100. By Cedar 900 at Elm T1 on 2020-04-01." in words(commit(engineer, url))
    assert stays() == RIGHT
    engineer.post(f"{url}undo/")
    assert stays() == before


def test_all_questions_come_in_one_round_and_each_may_have_its_own_answer(engineer):
    missing = [f"Far,T{number},Acme,F{number},1970" for number in range(11)]
    kept = ["Elm,T1,Acme,1,1980", "Elm,T2,Acme,2,1981", "Elm,T3,Acme,3,1982", "Oak,T1,Acme,4,1983"]
    register("2019-01-01", *kept, *missing)
    rows = ["Wood,T1,Acme,1,1980", "Wood,T2,Acme,2,1981", "Wood,T3,Acme,3A,1982", "Oak,T1,Acme,9,1983"]
    url = previewed(engineer, table(*rows), **COMPLETE)
    form = engineer.get(url).context["form"]
    assert [len(topic["fields"]) for topic in form.open_topics()] == [1, 2, 1]
    [oak] = [field.name for field in form if "Oak T1" in field.label]
    answers = {"place_changes_0": "renamed", "all_serial_changes": "corrected", oak: "replaced", "many_gone_0": "no"}
    answer(engineer, url, **answers)
    commit(engineer, url)
    assert stays() == sorted(
        [
            *(f"F{number} Far T{number} 1970.." for number in range(11)),
            *("1 Wood T1 1980..", "2 Wood T2 1981..", "3A Wood T3 1982.."),
            *("4 Oak T1 1983..2022-01-01?", "9 Oak T1 2022-01-01?.."),
        ]
    )


def test_several_files_and_sheets_are_one_import(engineer):
    rows = ["Elm,T1,Acme,1,1980", "Oak,T2,Acme,2,1981", "Ash,T3,Acme,3,1982", "Fir,T4,Acme,4,1983"]
    register("2019-01-01", *rows)
    east, west = ([HEADER.split(","), row.split(",")] for row in rows[:2])
    files = [
        SimpleUploadedFile("book.xlsx", workbook(East=east, West=west)),
        SimpleUploadedFile("south.csv", table(rows[2], "Ash,T5,Acme,5,never").encode()),
    ]
    url = engineer.post("/imports/", {"kind": "population", "file": files}).url
    submit(engineer, f"{url}columns/", more_sheets=["West"], **COMPLETE)
    assert "Row 3 of south.csv" in words(engineer.get(url))
    assert b"3 of south.csv" in b"".join(engineer.get(f"{url}refused.csv").streaming_content)
    commit(engineer, url, skip_bad_rows="yes")
    assert Import.objects.first().stage == Stage.LOADED
    assert [line for line in stays() if not line.endswith("..")] == ["4 Fir T4 1983..2022-01-01?"]


@pytest.mark.parametrize("clear", [False, True])
def test_a_typed_removal_is_kept_unless_the_user_clears_it(engineer, clear):
    load("population", "North", table("Elm,T1,Acme,1,1980"))
    type_in("1", removed=PartialDate(2018))
    url = previewed(engineer, table("Elm,T1,Acme,1,1980,", "Elm,T2,Acme,2,1981,", more=",removed"))
    page = words(engineer.get(url))
    assert "1 typed value would be kept" in page
    assert "Removed from service date: 2018" in page
    if clear:
        answer(engineer, url, clear_typed="on")
    commit(engineer, url)
    assert stays() == [f"1 Elm T1 1980..{'' if clear else '2018'}", "2 Elm T2 1981.."]


def test_typed_values_are_kept_in_other_kinds_of_file(engineer):
    load("population", "North", table("Elm,T1,Acme,1,1980"))
    content = "manufacturer,serial,failure_date,reason,own:Crew\nAcme,1,2015-03-01,1,\n"
    load("failures", "North", content)
    [dossier] = open_dossiers([unit("1").pk])
    dossier.put(dossier.live(Failure)[0], {"own:Crew": "Night shift"})
    save(User.operator(), [dossier])
    url = previewed(engineer, content, "failures")
    assert "Crew: Night shift" in words(engineer.get(url))
    commit(engineer, url)
    assert Failure.objects.get().own == {"Crew": "Night shift"}
