"""Spreadsheets as utilities keep them, through `load`: a test for each kind of input."""

import io
import time
import zipfile
from datetime import date, datetime

import pytest
from django.db import transaction
from django.utils import timezone

from failures.models import Failure
from participants.models import Organisation
from population.models import Installation, Unit
from tests.exchange.importing.support import dates, refusal, workbook
from tests.support import CASES, command, load, report, unit

pytestmark = pytest.mark.usefixtures("cast")


def one(heading, cell, *args):
    """The unit and its installation, from a workbook with this one cell beside the maker and serial."""
    load("population", "North", workbook(Units=[["Maker", "Serial", heading], ["Acme", "1", cell]]), *args)
    return unit("1").snapshot() | {
        key: text for each in Installation.objects.all() for key, text in each.snapshot().items()
    }


def refused(heading, cell):
    return refusal("population", workbook(Units=[["Maker", "Serial", heading], ["Acme", "1", cell]]))


def test_the_three_sample_files_give_the_same_units():
    found = []
    for name, args in (("clean.csv", ()), ("european.csv", ("--date-order", "dmy")), ("typed.txt", ())):
        with transaction.atomic():
            command("load", "population", CASES / "spreadsheets" / name, "--org", "North", *args)
            total = report("example1", "--from", 1984, "--to", 1990)["total"]
            assert (total["units"], round(total["service_years"], 6)) == (3, 16.333333)
            stays = [
                (each.unit.snapshot(), each.station, each.in_service.first_day, each.removed and each.removed.first_day)
                for each in Installation.objects.order_by("pk")
            ]
            found.append(stays)
            transaction.set_rollback(True)
    assert found[0] == found[1] == found[2]
    assert [each[0]["serial"] for each in found[0]] == ["00417", "12E3", "A-77"]


def test_the_header_is_found_among_titles_totals_sheets_and_125_columns():
    padding = [f"Field {number}" for number in range(120)]
    register = [
        ["Transformer register"], ["Printed in January"], [],
        ["Maker", "Serial", "HV", "Rating", "Energized", *padding], ["", "", "(kV)", "(MVA)"],
        ["Acme", "1", 230, 100, 1990, *padding], [], ["Acme", "2", 115, 50, 1991, *padding], ["Total", "", "", 150],
    ]  # fmt: skip
    out, err = load("population", "North", workbook(Cover=[["Do not edit"]], Units=register))
    assert "2 units created" in out and (unit("2").h_kv, unit("2").mva) == (115, (50,))
    assert all(note in err for note in ("Cover", "Skipped above the header: rows 1, 2", "Skipped as totals: row 9"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_any_usual_text_file_is_read_with_no_options(encoding, separator, end):
    rows = [["MFR", "S/N", "Substation", "Year Built"], ["Acme", '="00417"', "Río Claro", "1983"]]
    load("population", "North", "".join(separator.join(row) + end for row in rows).encode(encoding))
    assert (str(unit("00417").manufactured), Installation.objects.get().station) == ("1983", "Río Claro")


def test_an_unknown_column_is_listed_with_its_nearest_match_and_can_be_mapped():
    file = "Maker,Serial,Comissioned on,Paint\nAcme,1,1990,grey\n"
    err = load("population", "North", file)[1]
    assert "“Comissioned on” is not loaded. Is it in_service?" in err and "“Paint” is not loaded." in err
    assert not Installation.objects.exists()
    assert (
        "is not loaded"
        not in load("population", "North", file, "--map", "comissioned on=in_service", "--map", "Paint=")[1]
    )
    assert dates(Installation, "in_service") == [("1990",)]
    assert "has no column “Colour”" in refusal("population", file, "--map", "Colour=plant")
    assert "Did you mean in_service" in refusal("population", file, "--map", "Paint=in_srvice")


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        (2002, "2002"),
        ("41728", "2014-03-30"),
        (41728, "2014-03-30"),
        ("14022017", "2017-02-14"),
        ("oct-19", "2019-10"),
        ("DIC-2014", "2014-12"),
        ("01–05–2006", "2006-05-01"),
        ("1990-03-17 14:30", "1990-03-17"),
        ("Mar-84", "1984-03"),
        (date(1990, 3, 4), "1990-03-04"),
        (datetime(1990, 3, 4, 23, 59), "1990-03-04"),
    ],
)
def test_dates(cell, read):
    assert one("Energized", cell, "--date-order", "dmy")["in_service"] == read


def test_day_order_is_asked_for_where_the_file_contradicts_itself():
    rows = [
        {"serial": serial, "in_service": text} for serial, text in enumerate(("25/04/1990", "04/25/1990", "03/04/1990"))
    ]
    assert "Row 4, column in_service, “03/04/1990”" in refusal("population", rows)
    assert "Row 3, column in_service, “04/25/1990”" in refusal("population", rows, "--date-order", "dmy")


@pytest.mark.parametrize("cell", ["15-12-212", str(timezone.localdate().year + 1), "1900-01-01", "U1: 1944 / U2: 1945"])
def test_an_impossible_date_refuses_its_row(cell):
    assert f"Row 2, column Energized, “{cell}”: " in refused("Energized", cell)


def test_a_spreadsheets_own_slips_are_not_read_as_values():
    assert "shows the year 1984 like this" in refused("Energized", date(1905, 6, 6))
    assert "formula that has no value" in refused("Substation", "#REF!")


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("MVA", date(2020, 12, 16), "turned this into a date"),
        ("Substation", '"', "ditto mark"),
        ("Substation", "do.", "ditto mark"),
    ],
)
def test_other_habits_that_would_be_misread(heading, cell, message):
    assert message in refused(heading, cell)


def test_a_serial_that_is_none_identifies_nothing():
    assert "or else the unit’s user_id" in refusal("population", [{"serial": "Illegible"}])
    assert "has rounded this serial" in refusal("population", [{"serial": "1.23457E+11"}])


@pytest.mark.parametrize(
    ("heading", "cell", "days"),
    [("Downtime (h)", "48", 2), ("Weeks out", "3", 21), ("Hours", "5 days", 5), ("Length", "48", 48)],
)
def test_outage_times_follow_their_heading(heading, cell, days):
    load("population", "North", [{"serial": "1", "in_service": 1990}])
    load(
        "failures",
        "North",
        [{"serial": "1", "date": 1995, "reason": 1, heading: cell}],
        "--map",
        f"{heading}=total_outage_days",
    )
    assert Failure.objects.get().total_outage_days == days


def test_a_column_that_looks_like_kva_is_asked_about_as_a_whole():
    rows = [{"serial": figure, "Rating": figure} for figure in (750, 2500, 10000, 20000)]
    assert "4 of the 4 rows" in refusal("population", rows)
    load("population", "North", rows, "--unit", "mva=kVA")
    assert unit("2500").top_mva == 2.5


def test_a_second_header_row_that_names_the_windings_is_read():
    load(
        "population",
        "North",
        "Substation,Maker,Serial,Voltage (kV),,MVA,,In service\n,,,LV,HV,ONAN,ONAF,\nA,Acme,1,13.8,138,40,60,1990\n",
    )
    assert (unit("1").h_kv, unit("1").x_kv, unit("1").mva) == (138, 13.8, ())


def test_a_failure_list_is_not_taken_for_a_register():
    assert "Load it as failures" in refusal("population", [{"serial": "1", "failure_date": 1990}])


def test_words_for_nothing():
    rows = [
        {"serial": word + "1", "h_kv": word, "type": word, "in_service": word}
        for word in ("n/a", "unknown", "-", "TBD", "ask Ops")
    ]
    assert "Row 6" in refusal("population", rows)
    load("population", "North", rows, "--blank", "ASK OPS")
    assert [set(each.snapshot()) for each in Unit.objects.all()] == [{"manufacturer", "serial"}] * 5
    load(
        "failures",
        "North",
        [{"serial": "TBD1", "failure_date": 1990, "reason": 1, "causes": "unknown", "locations": "Unknown"}],
    )
    assert (Failure.objects.get().causes, Failure.objects.get().locations) == ((23,), (22,))


@pytest.mark.parametrize(
    ("cell", "kv"), [("110/√3", "110"), ("69 ± 8x1,25%", "69"), ("230 kV", "230"), ("230-69", "230"), ("13,8", "13.8")]
)
def test_voltages(cell, kv):
    assert one("HV", cell)["h_kv"] == kv


@pytest.mark.parametrize(
    ("heading", "cell", "name", "read"),
    [
        ("HV (V)", 230000, "h_kv", "230"),
        ("Primary volts", "230 kV", "h_kv", "230"),
        ("kVA", 50000, "mva", "50"),
        ("Rating (kVA)", 750, "mva", "0.75"),
    ],
)
def test_a_headings_unit_converts(heading, cell, name, read):
    assert one(heading, cell)[name] == read


def test_without_such_a_heading_it_is_implausible():
    assert "0.1 to 1,500 kV" in refused("HV", 230000) and "0.01 to 5,000 MVA" in refused("Rating", 50000)


def test_a_comma_with_two_readings_is_asked_about():
    assert "could be 1250 or 1.25" in refused("MVA", "1,250") and "--decimal" in refused("MVA", "1,250")
    assert one("MVA", "1,250", "--decimal", ",")["mva"] == "1.25"


def test_a_workbooks_own_number_keeps_its_point_among_decimal_commas():
    load(
        "population",
        "North",
        workbook(
            Units=[["Maker", "Serial", "MVA"], ["Acme", "1", 13.125], ["Acme", "2", "12,5"], ["Acme", "3", "1,250"]]
        ),
    )
    assert [unit(serial).top_mva for serial in "123"] == [13.125, 12.5, 1.25]


def test_a_step_up_unit_listed_the_wrong_way_round_is_flagged():
    assert "H is the highest-voltage winding" in refusal("population", "Maker,Serial,HV kV,LV kV\nAcme,1,18,230\n")
    assert "could be 18 kV or 230 kV" in refused("kV", "18/230")


def test_serials_stay_text():
    load(
        "population",
        "North",
        workbook(Units=[["Maker", "Serial"], *(["Acme", serial] for serial in ("00417", "12E3", 417))]),
    )
    assert sorted(Unit.objects.values_list("serial", flat=True)) == ["00417", "12E3", "417"]


def test_one_maker_in_several_spellings():
    rows = [
        {"manufacturer": name, "serial": serial}
        for serial, name in enumerate(("Müller Trafo", "MÜLLER-TRAFO.", "Muller Trafo"))
    ]
    assert '--word "manufacturer:Muller Trafo=Müller Trafo"' in load("population", "North", rows, "--dry-run")[1]
    load("population", "North", rows, "--word", "manufacturer:Muller Trafo=Müller Trafo")
    assert Organisation.objects.get(built__serial="0").built.count() == 3


def test_the_same_key_twice_names_both_rows_and_loads_neither():
    rows = [{"serial": serial, "in_service": 1990, "station": station} for serial, station in ("1A", "2B", "1C")]
    err = load("population", "North", rows, "--skip-bad-rows")[1]
    assert "Row 2" in err and "Row 4" in err and [each.serial for each in Unit.objects.all()] == ["2"]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_text_that_looks_like_a_formula_loads_back_the_same(tmp_path, file_format):
    texts = ["=1+1", "+A1", "-2 spare", "@home", "bell\x07"]
    load(
        "population",
        "North",
        workbook(Units=[["Maker", "Serial", "Plant location"], *(["Acme", n, text] for n, text in enumerate(texts))]),
    )
    assert [each.plant for each in Unit.objects.order_by("pk")] == texts
    command("export", "population", "--output", tmp_path / f"out.{file_format}")
    assert "nothing changed" in command("load", "population", tmp_path / f"out.{file_format}", "--org", "North")[0]


def bomb():
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Units=[["Maker"]]))) as small,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big,
    ):
        for name in small.namelist():
            with big.open(name, "w", force_zip64=True) as part:
                part.write(small.read(name))
                for _ in range(2200 if name.endswith("sheet1.xml") else 0):
                    part.write(b" " * 2**20)
    return out.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "message"), [(bytes, "empty"), (lambda: b"%PDF-1.7 and so on", "PDF"), (bomb, "unpack")]
)
def test_a_file_that_is_no_table_is_refused_quickly(make, message):
    content, started = make(), time.process_time()
    assert message in refusal("population", content)
    assert time.process_time() - started < 10
