import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from planning.mechanisms.models import Worksheet
from planning.mechanisms.occurrence import score
from tests.planning.mechanisms.conftest import add_fleet, add_worksheet, exported, row_of
from tests.support import load, submit, words

FIGURES = ("failures", "rate", "occurrence", "occurrence_up_to")


def figures(client, sheet, cause):
    row = exported(client, sheet)[row_of(sheet, cause).number]
    return tuple(row[name] for name in FIGURES)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [(None, None), (0, 1), (0.000049, 1), (0.00005, 2), (0.00099, 5), (3 / 3000, 6), (0.0199, 9), (0.02, 10), (3, 10)],
)
def test_the_scale(rate, expected):
    assert score(rate) == expected


def test_occurrence_is_the_utilitys_forced_outage_rate(engineer, signed_in, sheet):
    add_fleet("South")
    for client in (engineer, signed_in("analyst")):
        assert figures(client, sheet, "Bound linkages") == ("5", "0.005", "8", "")
        # One report ticks two bushings, and counts once. The limit for 2 in 1,000 years is 0.63 %.
        assert figures(client, sheet, "O-ring") == ("2", "0.002", "7", "8")
        # For none it is 0.30 %.
        assert figures(client, sheet, "Shrinkage") == ("0", "0", "1", "7")


@pytest.mark.slow
@pytest.mark.parametrize("person", ["viewer", "analyst"])
def test_each_link_lists_what_was_counted(engineer, signed_in, person):
    add_fleet()
    add_fleet("South")
    load("population", "North", [{"serial": "North0", "overloaded": "yes"}])
    load("population", "North", [{"serial": "North1", "h_kv": 69}])
    sheet, client = add_worksheet(engineer, where="h_kv >= 230"), signed_in(person)
    found = {each.name: each for each, _ in client.get(sheet.get_absolute_url()).context["analysis"].by_location}
    assert (found["LTC"].failures, found["LTC"].unrated) == (4, 2)
    for each in (found[name] for name in ("LTC", "H bushing; X bushing; Y bushing", "CTs", "Not stated")):
        listed = [client.get(url).context["failure_count"] for url in (each.url, each.unrated_url)]
        assert listed == [each.failures, each.unrated]


def test_shared_and_uncovered_locations_are_said(engineer, sheet):
    page = words(engineer.get(sheet.get_absolute_url()))
    assert "locations that no row has: CTs (1) and Not stated (1)" in page
    assert exported(engineer, sheet)[row_of(sheet, "Bound linkages").number]["shared_with"] == "10"


def test_rows_sort_by_priority_then_severity(engineer, sheet):
    ltc, bushing, wedges, half = (row_of(sheet, c).number for c in ("Bound link", "O-ring", "Shrinkage", "Debris ("))
    given = {ltc: (7, 2), bushing: (8, 2), wedges: (10, 10), half: (10, "")}
    scores = {f"{item}_{n}": pair[i] for n, pair in given.items() for i, item in enumerate(("severity", "detection"))}
    submit(engineer, f"{sheet.get_absolute_url()}score/", **scores)
    first = [(n, row["priority"], row["priority_up_to"]) for n, row in exported(engineer, sheet).items()][:4]
    assert first == [(bushing, "112", "128"), (ltc, "112", ""), (wedges, "100", "700"), (half, "not assessed", "")]


def test_no_service_gives_no_score(engineer):
    sheet = add_worksheet(engineer)
    submit(engineer, f"{sheet.get_absolute_url()}score/", severity_1=5, detection_1=5)
    row = exported(engineer, sheet)[1]
    assert (row["occurrence"], row["priority"]) == ("", "not assessed")
    assert "no counted service" in words(engineer.get(sheet.get_absolute_url()))
    assert not sheet.rows.filter(left_out=True)


def test_a_selection_that_no_longer_reads_loses_nothing(engineer, sheet):
    Worksheet.objects.update(where="manufacturer = Gone")
    assert "not assessed until the selection is changed" in words(engineer.get(sheet.get_absolute_url()))
    assert len(exported(engineer, sheet)) == sheet.rows.count()
    assert engineer.get(f"{sheet.get_absolute_url()}worksheet.pdf").status_code == 200


def test_equipment_that_no_unit_has_starts_left_out(engineer):
    units = [{"serial": "1", "ltc_type": 1, "h_kv": 69}, {"serial": "2", "ltc_type": 2, "h_kv": 230}]
    load("population", "North", [each | {"in_service": "2000"} for each in units])
    assert not add_worksheet(engineer).rows.filter(left_out=True)
    left_out = add_worksheet(engineer, where="h_kv = 69").rows.filter(left_out=True)
    assert [row.locations for row in left_out] == [[19]] * 11


@pytest.mark.slow
def test_every_file_says_whose_words_are_whose(engineer, sheet):
    action = "=1+1 <b>& " + "w" * 290
    submit(engineer, f"/fmea/rows/{row_of(sheet, 'O-ring').uid}/", action=action, severity=9, detection=2)
    csv, xlsx, pdf = (
        engineer.get(f"{sheet.get_absolute_url()}worksheet.{end}").content for end in ("csv", "xlsx", "pdf")
    )
    book = CalamineWorkbook.from_filelike(io.BytesIO(xlsx))
    cells = [cell for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row]
    printed = " ".join(" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages)
    assert action in cells and 126 in cells and b"'=1+1" in csv
    for text in (csv.decode(), " ".join(map(str, cells)), printed):
        for said in ("EPRI 3-1, 3-2; yours: action", "KTH 3.1", "Suggested by c57117", "not assessed", "no row has"):
            assert said in text
    assert engineer.get(f"{sheet.get_absolute_url()}worksheet.json").status_code == 404


def test_queries_do_not_grow_with_rows(engineer, sheet):
    with CaptureQueriesContext(connection) as queries:
        engineer.get(sheet.get_absolute_url())
    assert len(queries) < 60 < sheet.rows.count()
