import csv
import io
import re
import zipfile
from xml.etree import ElementTree

import pytest
from django.utils import timezone
from pypdf import PdfReader

from tests.support import command, load

QUERY = "?from=1984&to=1990-12&confidence=90&max_age=25"
AWKWARD = '=1+1 <b>&amp; $\\frac{ [red]"Ω" \x1b--'


def pdf_text(content):
    return re.sub(r"\s+", " ", " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages))


def workbook_parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return book.read("xl/worksheets/sheet1.xml").decode(), book.read("xl/sharedStrings.xml").decode()


def test_csv_has_the_table_and_then_its_parameters(cases, engineer):
    response = engineer.get(f"/reports/example1.csv{QUERY}")
    rows = list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))
    assert rows[0] == ["group", "units", "service_years", "failures", "rate", "upper_limit"]
    total = next(row for row in rows if row[:1] == ["All"])
    assert (total[1], round(float(total[2]), 6), total[3]) == ("20", 94.458333, "8")
    today = timezone.localdate().isoformat()
    for line in (
        ["From", "1984-01"],
        ["Confidence", "90 %, one-sided"],
        ["Age cut-off", "25 years"],
        ["Report date", today],
    ):
        assert line in rows
    assert response["Content-Disposition"] == f'attachment; filename="example1-{today}.csv"'


def test_the_workbook_holds_unrounded_numbers_and_its_parameters(cases, engineer):
    sheet, strings = workbook_parts(engineer.get(f"/reports/example1.xlsx{QUERY}").content)
    assert "<v>94.4583333333" in sheet
    assert all(text in strings for text in ("1984-01", "90 %, one-sided", timezone.localdate().isoformat(), "Left out"))


@pytest.mark.parametrize("name", ["example1", "example2", "example3", "rates"])
def test_the_pdf_has_a_chart_and_its_parameters(cases, engineer, name):
    content = engineer.get(f"/reports/{name}.pdf{QUERY}").content
    text = pdf_text(content)
    assert all(
        part in text for part in ("From: 1984-01", "To: 1990-12", f"Report date: {timezone.localdate()}", "Left out")
    )
    assert len(PdfReader(io.BytesIO(content)).pages[0].images) == 1


def test_users_text_stays_text(engineer):
    load("population", "North", [{"serial": "1", "station": AWKWARD, "in_service": "1990"}])

    def get(ending):
        return engineer.get(f"/reports/rates{ending}?by=station").content

    assert b"<b>&amp;" not in get("/")
    assert list(csv.reader(io.StringIO(get(".csv").decode())))[1][0].startswith("'=1+1")
    sheet, strings = workbook_parts(get(".xlsx"))
    assert "<f>" not in sheet and "=1+1 &lt;b&gt;" in strings
    assert "=1+1 <b>&amp; $\\frac{" in pdf_text(get(".pdf"))
    assert ElementTree.fromstring(get(".svg")).tag.endswith("svg")
    table = command("report", "rates", "--by", "station")[0]
    assert "[red]" in table and "\x1b" not in table
