"""Counting rule 17, by command. The figures of the first test are worked by hand in tests/cases/succession."""

import pytest
from django.conf import settings

from exchange.models import Import
from participants.models import Change, Organisation
from population.models import Installation, Unit
from tabular.partial_date import PartialDate
from tests.exchange.importing.registers import HEADER, RIGHT, register, stays, succession, table, type_in, undo
from tests.exchange.importing.support import refusal, workbook
from tests.support import CASES, command, load, report, unit

pytestmark = pytest.mark.usefixtures("cast")
CORRECTED = ("--serial-changes", "corrected")


def test_the_next_register():
    succession(2019)
    before = stays()
    next_one = (CASES / "succession" / "register-2022.csv").read_text()
    assert "--serial-changes" in refusal("population", next_one, "--complete", "2022-01-01")
    out, _ = succession(2022, "--complete", "2022-01-01", *CORRECTED)
    assert "0 new, 1 replaced, 1 moved, 0 renamed, 1 corrected, 1 gone" in out
    assert stays() == RIGHT
    total = report("example1", "--org", "North", "--from", "2020", "--to", "2022")["total"]
    assert total["service_years"] == pytest.approx(14)
    assert report("example1", "--org", "North", "--from", "2022", "--to", "2022")["total"]["units"] == 4
    changes, imports = Change.objects.count(), Import.objects.count()
    succession(2022, "--complete", "2022-01-01")
    assert (Change.objects.count(), Import.objects.count()) == (changes, imports)
    undo()
    assert stays() == before


@pytest.mark.parametrize("newer", [(), ("--complete", "2022-01-01")])
def test_an_older_register_adds_what_it_alone_knows(newer):
    succession(2022, *newer)
    succession(2019, "--complete", "2019-01-01", *CORRECTED)
    # Only a complete register shows that Alder 101 has gone.
    assert stays() == (RIGHT if newer else [line.replace("2022-01-01?", "") for line in RIGHT])
    assert "nothing changed" in succession(2019, "--complete", "2019-01-01")[0]


def test_a_newer_register_that_changed_nothing_still_outranks_an_older():
    load("population", "North", table("Elm,T1,Acme,1,1980", "Elm,T2,Acme,2,1981"))
    register("2022-01-01", "Elm,T1,Acme,1,1980", "Elm,T2,Acme,2,1981")
    assert "nothing changed" in register("2019-01-01", "Elm,T1,Acme,1,1980")


@pytest.mark.parametrize("flags", [(), ("--complete", "2022-02-01")])
def test_an_old_serial_doubles_nothing_until_the_answer_is_undone(flags):
    register("2019-01-01", "Elm,T1,Acme,69,1980")
    register("2022-01-01", "Elm,T1,Acme,69A,1980", flags=CORRECTED)
    assert "nothing changed" in load("population", "North", table("Elm,T1,Acme,69,1980"), *flags)[0]
    if flags:
        undo()
    undo()
    assert "--serial-changes" in refusal("population", table("Elm,T1,Acme,69A,1980"), "--complete", "2022-02-01")


def test_a_replacement_on_an_unknown_date_is_assumed_until_a_file_gives_it():
    register("2019-01-01", "Elm,T1,Acme,1,1980")
    register("2022-01-01", "Elm,T1,Acme,2,1980", flags=("--serial-changes", "replaced"))
    assumed = ["1 Elm T1 1980..2022-01-01?", "2 Elm T1 2022-01-01?.."]
    assert stays() == assumed
    register("2022-02-01", "Elm,T1,Acme,2,1980")
    load("population", "North", table("Elm,T1,Acme,2,1980"))
    register("2022-03-01", "Elm,T1,Acme,1,1980")
    assert stays() == assumed
    register("2022-04-01", "Elm,T1,Acme,2,2021-05-01")
    assert stays() == ["1 Elm T1 1980..2021-05-01", "2 Elm T1 2021-05-01.."]


def test_a_station_is_renamed_once_with_its_past_and_its_old_name_is_remembered():
    old = ["Elm,T1,Acme,1,1980", "Elm,T2,Acme,2,1981", "Elm,T3,Acme,3,1982"]
    register("2019-01-01", *old)
    new = ["Elmwood,T1,Acme,1,1980", "Elmwood,T2,Acme,2,1981", "Elmwood,T3,Acme,4,2020"]
    asked = refusal("population", table(*new), "--complete", "2022-01-01")
    assert "2 units of Elm are now at Elmwood" in asked
    assert "--place-changes" in asked
    register("2022-01-01", *new, flags=("--place-changes", "renamed"))
    register("2022-02-01", old[0], "Elm,T2,Acme,5,2022-01-15", "Elm,T3,Acme,4,2020")
    assert stays() == [
        "1 Elmwood T1 1980..",
        "2 Elmwood T2 1981..2022-01-15",
        "3 Elmwood T3 1982..2020",
        "4 Elmwood T3 2020..",
        "5 Elmwood T2 2022-01-15..",
    ]


def test_a_swap_on_an_unknown_date():
    register("2019-01-01", "Elm,T1,Acme,1,1980", "Oak,T2,Acme,2,1990")
    swapped = ["Oak,T2,Acme,1,1980", "Elm,T1,Acme,2,1990"]
    register("2022-01-01", *swapped, flags=("--place-changes", "moved"))
    register("2022-02-01", *swapped)
    load("population", "North", table(*swapped))
    assert stays() == [
        "1 Elm T1 1980..2022-01-01?",
        "1 Oak T2 2022-01-01?..",
        "2 Elm T1 2022-01-01?..",
        "2 Oak T2 1990..2022-01-01?",
    ]


def test_in_a_bank_only_the_missing_unit_is_replaced_and_like_serials_are_paired():
    register("2019-01-01", *(f"Elm,T1,Acme,{serial},1980" for serial in ("111", "222", "333", "444")))
    rows = ["Elm,T1,Acme,333A,1980", "Elm,T1,Acme,111A,1980", "Elm,T1,Acme,222,1980", "Elm,T1,Acme,9,2020"]
    first = unit("111").pk
    assert "Has it been removed" not in register("2022-01-01", *rows, flags=CORRECTED)
    assert unit("111A").pk == first
    assert [line for line in stays() if not line.endswith("..")] == ["444 Elm T1 1980..2020"]


@pytest.mark.parametrize(
    ("row", "flags"),
    [
        ("Elm,T2,Acme,2,never,", ["--skip-bad-rows"]),
        ("Elm,T2,Acme,7,2020,2010", ["--skip-bad-rows"]),
        ("Elm,T2,Acme,2,1981,", ["--skip", "user_id=T2"]),
        (",,,2,1981,", ["--skip-bad-rows"]),
    ],
)
def test_a_unit_whose_row_is_not_loaded_is_never_gone(row, flags):
    register("2019-01-01", "Elm,T1,Acme,1,1980", "Elm,T2,Acme,2,1981", "Oak,T3,Acme,3,1982")
    register("2022-01-01", "Elm,T1,Acme,1,1980,", row, flags=flags, more=",removed")
    assert stays() == ["1 Elm T1 1980..", "2 Elm T2 1981..", "3 Oak T3 1982..2022-01-01?"]


@pytest.mark.parametrize(("fleet", "gone", "asks"), [(12, 10, False), (12, 11, True), (110, 11, False)])
def test_many_gone_are_asked_about(fleet, gone, asks):
    rows = [f"Elm,T{number},Acme,{number},1980" for number in range(fleet)]
    register("2019-01-01", *rows)
    if asks:
        assert "--accept-gone" in refusal("population", table(*rows[gone:]), "--complete", "2022-01-01")
    register("2022-01-01", *rows[gone:], flags=["--accept-gone"] if asks else [])
    assert Installation.objects.filter(removed_assumed=True).count() == gone


def test_an_assumed_removal_gives_way_to_a_listing_a_date_or_a_successor():
    rows = [f"Elm,T{number},Acme,{number},1980" for number in range(5)]
    register("2019-01-01", *rows)
    register("2020-01-01", rows[0])
    later = [f"{rows[0]},", f"{rows[1]},", f"{rows[2]},2019-05", "Elm,T3,Acme,8,2019-06,", "Elm,T4,Acme,9,2020-06,"]
    register("2021-01-01", *later, more=",removed")
    assert stays()[1:5] == [
        "1 Elm T1 1980..",
        "2 Elm T2 1980..2019-05",
        "3 Elm T3 1980..2019-06",
        "4 Elm T4 1980..2020-01-01?",
    ]


def test_spares_and_units_that_have_left():
    first = ["Elm,T1,Acme,1,1980,,", "Elm,T2,Acme,2,1980,2015,", ",,Acme,3,,,yes", ",,Acme,4,,,yes"]
    register("2019-01-01", *first, more=",removed,spare")
    said = register("2022-01-01", "Elm,T1,Acme,3,2020,", "Elm,T2,Acme,2,1980,", more=",removed")
    assert "It stays removed" in said
    assert stays() == ["1 Elm T1 1980..2020", "2 Elm T2 1980..2015", "3 Elm T1 2020.."]
    assert (unit("3").spare, unit("4").spare) == (False, True)


def test_a_unit_with_a_later_record_is_not_gone():
    register("2019-01-01", "Elm,T1,Acme,1,1980", "Elm,T2,Acme,2,1981")
    load("failures", "North", [{"serial": "2", "failure_date": "2022-06-01", "reason": "1"}])
    assert "It stays in service" in register("2022-01-01", "Elm,T1,Acme,1,1980")
    assert stays() == ["1 Elm T1 1980..", "2 Elm T2 1981.."]


def test_several_files_and_sheets_are_one_register():
    register("2019-01-01", "Elm,T1,Acme,1,1980,60", "Oak,T2,Acme,2,1981,60", "Ash,T3,Acme,3,1982,60", more=",mva")
    book = settings.HOME / "book.xlsx"
    east = [HEADER.split(","), ["Elm", "T1", "Acme", "1", "1980"]]
    west = [["Serial", "Manufacturer", "Tag", "Substation", "In service"], ["2", "Acme", "T2", "Oak", "1981"]]
    book.write_bytes(workbook(East=east, West=west))
    text = settings.HOME / "south.csv"
    text.write_text(table("Ash,T3,Acme,3,1982,50", "Ash,T4,Acme,4,never,50", more=",mva"))
    flags = ("--org", "North", "--sheet", "East", "--sheet", "West", "--complete", "2022-01-01", "--skip-bad-rows")
    out, err = command("load", "population", book, text, *flags)
    assert "0 gone" in out
    assert "Row 3 of south.csv" in err
    assert [unit(serial).top_mva for serial in "123"] == [60, 60, 50]


def test_an_ordinary_import_keeps_its_meaning_and_warns():
    succession(2019)
    _, err = succession(2022, "--skip-bad-rows")
    for words in ("seems to replace", "seems to have moved", "the unit is doubled", "--complete DATE"):
        assert words in err
    assert Unit.objects.filter(utility__name="North").count() == 7


@pytest.mark.parametrize(
    ("kind", "flags", "words"),
    [
        ("population", ["--complete", "soon"], "--complete: “soon”"),
        ("population", ["--complete", "2999-01-01"], "future"),
        ("population", ["--accept-gone"], "needs --complete"),
        ("failures", ["--complete", "2020"], "only for a population file"),
    ],
)
def test_flags_that_cannot_apply(kind, flags, words):
    assert words in refusal(kind, table("Elm,T1,Acme,1,1980"), *flags)


@pytest.mark.parametrize("keep", [False, True])
def test_a_command_names_each_typed_value_that_a_blank_cell_meets(keep):
    more = ",removed,plant,mva"
    load("population", "North", table("Elm,T1,Acme,1,1980,,Linz,", "Elm,T2,Acme,2,1980,2015,,", more=more))
    type_in("1", removed=PartialDate(2018), mva=(60,))
    blank = table("Elm,T1,Acme,1,1980,,,", "Elm,T2,Acme,2,1980,,,", more=more)
    for _ in range(2):
        _, err = load("population", "North", blank, *(["--keep-typed"] if keep else []))
        assert [words in err for words in ("“2018”", "“60", "Linz", "2015")] == [True, True, False, False]
        assert ("--keep-typed" in err) != keep
        assert stays() == [f"1 Elm T1 1980..{'2018' if keep else ''}", "2 Elm T2 1980.."]
        # A value that an undo puts back is still one that a person typed.
        undo()


def test_a_complete_older_register_completes_an_earlier_unit():
    Organisation.objects.filter(name="North").update(records_from=PartialDate(2010, 1))
    for kind, name in (("population", "register"), ("log", "log")):
        load(kind, "North", (CASES / "succession" / f"{name}.csv").read_text())
    command("earlier", "add", "--org", "North")
    units = Unit.objects.count()
    older = ["Elm,T1,Alder,100,1980-01-01,", "Elm,T2,Alder,101,1981-01-01,", "Oak,T3,Birch,200,1990-01-01,"]
    register("2012-01-01", *older, more=",removed")
    assert (Unit.objects.count(), Unit.objects.filter(assumed=True).count()) == (units, 0)
    assert {"101 Elm T2 1981-01-01..2015-03-01?", "200 Oak T3 1990-01-01..2017-01-01?"} <= set(stays())
    assert "nothing changed" in register("2012-01-01", *older, more=",removed")


def test_a_unit_that_is_now_a_spare_leaves_when_its_successor_comes():
    register("2019-01-01", "Elm,T1,Acme,1,1980", "Elm,T2,Acme,2,1981")
    rows = ["Depot,,Acme,1,,Spare", ",,Acme,2,,Spare", "Elm,T1,Acme,3,2020,In service"]
    register("2022-01-01", *rows, more=",status")
    assert stays() == ["1 Elm T1 1980..2020", "2 Elm T2 1981..2022-01-01?", "3 Elm T1 2020.."]
    assert [unit(serial).spare for serial in "123"] == [True, True, False]
    assert "nothing changed" in register("2022-01-01", *rows, more=",status")


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        ("log", "user_id,start,end,kind\nT1,2015-01-01,2015-01-03,Forced\n", "user_id,start\nT2,2016-01-01\nT9,2016\n"),
        (
            "failures",
            "user_id,failure_date,reason,reference\nT1,2015,1,A\n",
            "user_id,failure_date,reason\nT2,2016,1\n",
        ),
        ("oil", "user_id,sampled,h2,ch4\nT1,2015-01-01,5,3\n", "user_id,sampled,co\nT2,2016-01-01,200\n"),
    ],
)
def test_other_kinds_load_from_several_files_with_their_own_columns(kind, first, second):
    load("population", "North", table("Elm,T1,Acme,1,1980", "Elm,T2,Acme,2,1981"))
    paths = [settings.HOME / "first.csv", settings.HOME / "second.csv"]
    for path, content in zip(paths, (first, second), strict=True):
        path.write_text(content)
    out, _ = command("load", kind, *paths, "--org", "North", "--skip-bad-rows")
    assert "rows: 2 " in out
