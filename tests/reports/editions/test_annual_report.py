import io
import json
import zipfile
from datetime import timedelta

import pytest
from pypdf import PdfReader

from failures.choices import Location
from reports.editions.bands import CLASSES
from reports.editions.findings import findings
from reports.models import Edition
from tests.reports.editions.publishing import PERIOD, add_units, publish
from tests.support import ROOT, command, groups, load, words


def pages(response):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(response.content)).pages]


def test_the_front_page_has_the_pool_s_name_as_it_was_and_the_findings(pool, signed_in):
    signed_in("admin").post("/editions/name/", {"name": "Lakes <b> Pool"})
    load("failures", "East", [{"serial": "East230", "failure_date": "1991", "reason": 1}])
    url = publish().get_absolute_url().rstrip("/")
    assert command("edition", "name", "Renamed")[0] == "Renamed\n"
    front = pages(signed_in("viewer").get(f"{url}.pdf"))[0]
    for text in ("Lakes <b> Pool", "1990 to 1999", "3 contributing utilities", "9 forced outages in 262.0"):
        assert text.replace(" ", "") in front.replace(" ", "")
    # 765 kV fails at 20 % a year, but is withheld.
    assert "highest at 230 kV (4.44 % a year, from 4 forced outages) and lowest at 115 kV (3.33 %" in front
    assert "may be chance" in front and "withholds 2 rows of Example 1" in front and "765" not in front


def test_a_clear_gap_and_a_clear_rise_are_called_so():
    def row(group, failures):
        rate = failures / 1000
        return {"group": group, "failures": failures, "service_years": 1000, "rate": rate, "withheld": False}

    tables = {
        "example1": {"rows": [row("115", 5), row("230", 55)], "total": row("All", 60) | {"upper_limit": 0.1}},
        "example2": {"rows": [], "total": row("All", 0)},
        "example3": {"rows": [row("1990", 5), row("1991", 15), row("1992", 40)]},
    }
    said = " ".join(findings(Edition(tables=tables, confidence=95)))
    assert "too wide to be put down to chance" in said and "the rate rose" in said


def test_withheld_classes_keep_their_place_and_workbook_charts_are_native(pool, signed_in):
    url, viewer = publish().get_absolute_url().rstrip("/"), signed_in("viewer")
    chart = viewer.get(f"{url}/example1.svg").content.decode()
    assert chart.count("<!-- Withheld -->") == 2 and "<!-- 765 -->" in chart
    book = zipfile.ZipFile(io.BytesIO(viewer.get(f"{url}.xlsx").content))
    charts = [book.read(name).decode() for name in book.namelist() if name.startswith("xl/charts/")]
    assert len(charts) == 3 and not any("media" in name for name in book.namelist())
    assert "765 (withheld)" in charts[0] and "'Example 1'!$E$" in charts[0]


@pytest.mark.slow
def test_the_file_of_a_preview_does_not_claim_to_be_published(pool, tmp_path):
    for action, said in (("preview", "A preview, not published"), ("publish", "Published 20")):
        command("edition", action, *PERIOD, "--output", tmp_path / f"{action}.pdf")
        assert said in PdfReader(tmp_path / f"{action}.pdf").pages[0].extract_text()


@pytest.mark.slow
def test_charts_stay_native_with_every_class_and_location_over_many_years(pool, signed_in):
    for utility, maker in (("North", "Acme"), ("South", "Bolt"), ("East", "Coil")):
        units = [{"manufacturer": maker, "serial": kv, "h_kv": kv, "mva": 100, "in_service": "1960"} for kv in CLASSES]
        load("population", utility, units)
    places = [{"locations": each.value, "failure_date": 1961 + each.value} for each in Location] + [
        {"failure_date": 1999}
    ]
    load("failures", "North", [{"serial": CLASSES[-1], "reason": 1, "locations": ""} | each for each in places])
    url, viewer = publish("--from", "1960").get_absolute_url(), signed_in("viewer")
    for path, count in ((f"{url.rstrip('/')}.xlsx", 3), (f"{url}comparison.xlsx", 1)):
        names = zipfile.ZipFile(io.BytesIO(viewer.get(path).content)).namelist()
        assert [name.split("/")[1] for name in names if name.startswith(("xl/charts/", "xl/media/"))] == [
            "charts"
        ] * count


def comparison(client, edition):
    return json.loads(client.get(f"{edition.get_absolute_url()}comparison.json").content)


def test_each_member_downloads_only_its_own_comparison(pool, signed_in):
    edition = publish()
    assert groups(comparison(signed_in("viewer"), edition))["765"]["failures"] == 2
    assert "765" not in groups(comparison(signed_in("rival"), edition))
    text = " ".join(pages(signed_in("rival").get(f"{edition.get_absolute_url()}comparison.pdf")))
    assert "South beside the industry" in text and "By year" in text and "North" not in text


def test_the_comparison_stops_at_the_member_s_return(pool, signed_in):
    command("returns", "confirm", "North", "--through", "1994-06")
    edition = publish()
    own = groups(comparison(signed_in("viewer"), edition))["230"]
    assert (own["service_years"], own["failures"]) == (3 * 4.5, 0)
    # Six units at 115 and 230 kV and one at 765 for 4.5 years, and three at 345 for 2.5.
    assert "include the 39.0 service years" in words(signed_in("viewer").get(edition.get_absolute_url()))


def test_a_member_that_confirms_later_is_not_told_that_the_edition_includes_it(pool, signed_in, cast):
    command("org", "add", "West", "--kind", "utility", "--records-from", "1950")
    command("returns", "confirm", "West", "--through", "1999")
    for kv in (115, 230, 345):
        add_units("West", kv)
    cast.south.returns.all().delete()
    url = publish().get_absolute_url()
    assert "no confirmed service to compare" in words(signed_in("rival").get(url))
    command("returns", "confirm", "South", "--through", "1999")
    page = words(signed_in("rival").get(url))
    assert "They had 2." in page and "include no service of your units" in page


@pytest.mark.parametrize(("days", "told"), [(0, True), (61, False)])
def test_a_member_s_home_page_announces_a_new_edition(pool, signed_in, days, told):
    Edition.objects.update(published=publish().published - timedelta(days))
    assert {"New edition." in words(signed_in(name).get("/")) for name in ("viewer", "maker")} == {told}


def test_an_edition_of_release_0_1_0_opens_with_its_figures(signed_in):
    with zipfile.ZipFile(ROOT / "tests/operations/releases/0.1.0.zip") as backup:
        columns = json.loads(backup.read("manifest.json"))["tables"]["reports_edition"]["columns"]
        stored = dict(
            zip(columns, json.loads(backup.read("tables/reports_edition.jsonl").splitlines()[0]), strict=True)
        )
    url = Edition.objects.create(**stored | {"published_by_id": None}).get_absolute_url().rstrip("/")
    viewer = signed_in("viewer")
    assert {viewer.get(url + ending).status_code for ending in ("/", ".pdf", ".xlsx", "/comparison.xlsx")} == {200}
    now = json.loads(viewer.get(f"{url}.json").content)
    for name in ("example1", "example3"):
        assert {key: now[name][key] for key in ("rows", "total")} == stored["tables"][name]
    assert now["example2"]["total"]["failures"] == stored["tables"]["example2"]["total"]["failures"]
