"""A page and its PDF show the same chance, under the same name, and neither rounds one to nothing or to certainty."""

import io
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader

from tests.support import load, submit, table_rows, unit, words


def pdf_text(client, url):
    pages = PdfReader(io.BytesIO(client.get(url).content)).pages
    return re.sub(r"\s+", " ", " ".join(page.extract_text() for page in pages))


@pytest.mark.parametrize(
    ("steady", "shown", "in_words"), [("0.0001", "<0.1", "under 0.1 %"), ("100", ">99.9", "over 99.9 %")]
)
def test_the_published_model_s_extreme_chances(cast, engineer, ago, steady, shown, in_words):
    """At 70 a red unit's hazard is over ten times the steady one: 0.002 % a year, or ten failures a year."""
    load("population", "North", [{"serial": "A", "in_service": ago(70)}])
    load("assessments", "North", [{"serial": "A", "assessed": ago(1), "condition": "red"}])
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", steady=steady)

    assert table_rows(engineer.get("/risk/?model=published"))[1][4:7] == [shown, shown, shown]
    assert f"{shown} {shown} {shown}" in pdf_text(engineer, "/risk/risk.pdf?model=published")
    working = words(engineer.get(f"/units/{unit('A').uid}/risk/?model=published"))
    assert f"is {in_words} within a year, {in_words} within five and {in_words} within ten." in working


@pytest.fixture
def sound_fleet(cast, ago):
    """No failure in 12,000 years of service, so a unit's chance in a year is about 1 in 12,000."""
    units = [{"serial": f"S{n}", "station": "Mill Road", "user_id": f"T{n}", "in_service": ago(60)} for n in range(200)]
    load("population", "North", units)


def test_the_fleet_model_s_small_chances_in_every_pdf(sound_fleet, engineer):
    plan = submit(engineer, "/replacement/new/", name="Capital", units=1).url
    submit(engineer, f"{plan}pin/?unit={unit('S0').uid}", decision=f"Pinned to {first_year(engineer, plan)}")
    pdfs = {
        "/risk/": "/risk/risk.pdf",
        "/reports/forecast/": "/reports/forecast.pdf",
        plan: f"{plan}plan.pdf",
    }
    for page, pdf in pdfs.items():
        row = next(row for row in table_rows(engineer.get(page)) if any("Mill Road T0" in cell for cell in row))
        assert "<0.1" in row and "0.0" not in row, page
        printed = pdf_text(engineer, pdf)
        first_unit = printed[printed.index("Mill Road T0 (Acme S0)") :].split("Mill Road T1 ")[0].split()[:20]
        assert "<0.1" in first_unit and "0.0" not in first_unit, pdf
    assert "<0.1 % within a year" in words(engineer.get(unit("S0").get_absolute_url()))


def first_year(client, plan):
    return client.get(f"{plan}plan.json").json()["years"][0]["year"]


def test_pages_lead_with_the_station_and_files_keep_their_values(engineer, fleet):
    assert table_rows(engineer.get("/risk/?model=published"))[1][1].startswith("Site A * Acme A")
    assert "Site A (Acme A)" in words(engineer.get(f"/units/{unit('A').uid}/risk/"))
    row = engineer.get("/risk/risk.json?model=published").json()["rows"][0]
    assert (row["unit"], row["station"]) == ("Acme A", "Site A")
    assert engineer.get("/reports/forecast.json").json()["likeliest"][0]["group"] == "A (Acme)"


@pytest.mark.parametrize("model", ["fleet", "published"])
def test_either_model_reads_each_item_of_the_assessments_once(engineer, fleet, model):
    # The checks of data quality read every record too, but only once after each change.
    engineer.get("/risk/")
    with CaptureQueriesContext(connection) as queries:
        engineer.get(f"/risk/?model={model}")
    for column in ('"condition_assessment"."utilization"', '"condition_assessment"."consequence"'):
        assert sum(column in query["sql"] for query in queries) == 1
