import codecs
import csv
import io
import zipfile
from xml.etree import ElementTree

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from exchange.exporting import formats, rows
from exchange.files import FILES
from failures.models import Failure
from population.models import Installation
from tests.support import command, load, unit, words


def parsed(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"), newline="")))


def exported(*args):
    return parsed(command("export", *args)[0])


def downloaded(client, url):
    return parsed(client.get(url).getvalue().decode())


def column(found, name):
    return [row[name] for row in found]


@pytest.mark.parametrize("kind", FILES)
def test_every_item_has_a_column_even_with_no_records(cast, engineer, kind):
    content = engineer.get(f"/export/{kind}.csv").getvalue()
    assert content.startswith(codecs.BOM_UTF8)
    assert set(content.decode("utf-8-sig").strip().split(",")) >= {*FILES[kind].items, "utility", "user_id"}


def test_population_has_a_row_for_each_installation_and_for_a_unit_with_none(fleet):
    found = exported("population", "--org", "North")
    assert [(row["serial"], row["station"], row["in_service"]) for row in found] == [
        ("00417", "'=Alder", "1984"),
        ("00417", "Birch", "1991-02-17"),
        ("12E3", "", ""),
    ]
    assert (found[1]["type"], found[1]["factory_tests"]) == ("Autotransformer", "ANSI routine tests; Impulse")


def test_failures_and_outages_name_the_installation_concerned(fleet):
    assert [(row["station"], row["user_id"]) for row in exported("failures")] == [("Birch", "T2"), ("'=Alder", "T1")]
    assert [(row["utility"], row["user_id"]) for row in exported("outages")] == [("North", "T1")]


def test_a_workbook_holds_numbers_as_numbers_and_no_formula(fleet, engineer):
    content = engineer.get("/export/population.xlsx").getvalue()
    header, *body = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("population").to_python()
    first, _, spare = (dict(zip(header, row, strict=True)) for row in body)
    wanted = {"serial": "00417", "h_kv": 13.8, "mva": "30/40/50", "in_service": "1984", "station": "=Alder"}
    assert {name: first[name] for name in wanted} == wanted
    assert (spare["serial"], spare["mva"]) == ("12E3", 75)
    book = zipfile.ZipFile(io.BytesIO(content))
    assert book.testzip() is None
    sheet, styles = (ElementTree.fromstring(book.read(name)) for name in (formats.SHEET, "xl/styles.xml"))
    assert not sheet.findall(".//{*}f")
    # 49 is Excel's own number for the text format.
    assert styles.find("{*}cellXfs")[int(sheet.find(".//{*}c[@r='B2']").get("s"))].get("numFmtId") == "49"


def test_each_sees_their_own(fleet):
    assert set(column(exported("population"), "utility")) == {"North", "South"}
    assert column(exported("population", "--as", "rival"), "serial") == ["S1"]
    assert column(exported("population", "--org", "Bolt"), "serial") == ["S1"]
    with pytest.raises(CommandError, match="There is no organisation named “North”"):
        exported("population", "--as", "rival", "--org", "North")


@pytest.mark.parametrize(
    ("kind", "private"),
    [
        ("population", {"station", "user_id"}),
        ("failures", {"station", "user_id", "causes_other", "details"}),
        ("outages", {"user_id", "note"}),
    ],
)
def test_a_manufacturer_gets_private_items_only_if_the_owner_shares(fleet, kind, private):
    owners = exported(kind, "--as", "viewer")
    assert all(owners[0][name] for name in private)
    assert exported(kind, "--as", "maker") == [row | dict.fromkeys(private, "") for row in owners]
    fleet.north.shares_details = True
    fleet.north.save()
    assert exported(kind, "--as", "maker") == owners


def test_a_list_exports_all_its_pages_as_searched_and_sorted(cast, engineer, monkeypatch):
    monkeypatch.setattr(rows, "CHUNK", 7)
    load("population", "North", [{"serial": f"{'AB'[n % 2]}X{n:03}", "h_kv": 20 + n} for n in range(120)])
    query = "?q=bx&sort=-h_kv&page=2"
    assert f"/export/population.csv{query.replace('&', '&amp;')}" in engineer.get(f"/units/{query}").text
    found = downloaded(engineer, f"/export/population.csv{query}")
    assert column(found, "serial") == [f"BX{n:03}" for n in range(119, 0, -2)]
    assert "population-filtered-" in engineer.get(f"/export/population.csv{query}")["Content-Disposition"]


def test_a_bad_filter_leads_to_the_list_that_explains_it(fleet, engineer):
    assert engineer.get("/export/failures.csv?since=soon").url == "/failures/?since=soon"
    assert {engineer.get(url).status_code for url in ("/export/users.csv", "/export/failures.pdf")} == {404}


def test_withdrawn_records_come_only_from_a_list_filtered_to_them(fleet, engineer):
    for path, record in [
        ("units", unit("12E3")),
        ("failures", Failure.objects.get(failure_date="1995")),
        ("installations", Installation.objects.get(station="Birch")),
    ]:
        engineer.post(f"/{path}/{record.uid}/withdraw/", {"version": record.version})
    assert column(downloaded(engineer, "/export/population.csv"), "user_id") == ["T1"]
    assert column(exported("failures"), "failure_date") == ["1985-06"]
    assert column(downloaded(engineer, "/export/population.csv?withdrawn=yes"), "serial") == ["12E3"]
    assert column(downloaded(engineer, "/export/failures.csv?withdrawn=yes"), "failure_date") == ["1995"]


def test_past_excels_last_row_it_points_to_csv(fleet, engineer, monkeypatch, tmp_path):
    monkeypatch.setattr(formats, "MAX_ROWS", 2)
    response = engineer.get("/export/population.xlsx?q=acme")
    assert "has 3 rows, and an Excel sheet holds 2" in words(response)
    assert "/export/population.csv?q=acme" in response.text
    with pytest.raises(CommandError, match="--format csv"):
        command("export", "population", "--output", tmp_path / "all.xlsx")
    assert not (tmp_path / "all.xlsx").exists()


@pytest.mark.parametrize("ending", formats.FORMATS)
def test_a_download_starts_before_any_record_is_read(fleet, engineer, ending, django_assert_num_queries):
    content = iter(engineer.get(f"/export/population.{ending}").streaming_content)
    with django_assert_num_queries(0):
        assert next(content)


@pytest.mark.parametrize("kind", FILES)
def test_more_records_in_a_chunk_take_no_more_queries(fleet, kind):
    def queries():
        with CaptureQueriesContext(connection) as made:
            exported(kind)
        return len(made)

    before = queries()
    for name, row in [
        ("population", {"in_service": "1980", "field_tests": 1}),
        ("failures", {"failure_date": "1990", "reason": 1, "causes": 1}),
        ("outages", {"deenergized": "1995"}),
    ]:
        load(name, "South", [row | {"serial": f"M{n}"} for n in range(10)])
    assert queries() == before
