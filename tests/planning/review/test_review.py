"""The fleet review's page and files, and who may have them."""

import io
import zipfile

import pytest
from django.core.management import CommandError
from django.urls import reverse
from django.utils import timezone

from planning.review.sections import causes, rate, replacement, spares
from planning.review.sources import Sources
from tests.support import command, load, report, submit, unit, words

YEAR = timezone.localdate().year


@pytest.fixture
def fleet(cast):
    units = [
        {"serial": n, "in_service": 1960 + 5 * n, "station": "<b>Mill</b> & Co", "user_id": f"T{n}"} for n in range(12)
    ]
    load("population", "North", units)
    places = ["LTC", "LTC;Tank", "Unknown", "Unknown", "Unknown"]
    rows = [{"serial": n, "failure_date": 2000 + n, "reason": 1, "locations": each} for n, each in enumerate(places)]
    load("failures", "North", rows)


def test_a_manufacturer_or_a_rival_gets_no_review_of_it(fleet, cast, signed_in):
    query = {"utility": cast.north.uid}
    for path in ("/review/", "/review/ages.svg", "/reports/review.pdf"):
        assert signed_in("maker").get(path, query).status_code == 403
    for path in ("/review/", "/reports/review.xlsx"):
        assert "South, as of" in (page := words(signed_in("rival").get(path, query, follow=True)))
        assert "Mill" not in page
    assert signed_in("rival").get("/review/ages.svg", {**query, "part": "ages"}).status_code == 404
    for args, message in [
        (("--as", "maker"), "belongs to the utilities"),
        (("--as", "rival", "--org", "North"), "no organisation named"),
        (("--org", "Acme"), "does not take this"),
        (("--org", "North", "--from", "2020"), "does not take this"),
        (("--org", "North", "--confidence", "90"), "at 95 %"),
        ((), "for one utility"),
    ]:
        with pytest.raises(CommandError, match=message):
            command("report", "review", *args)


@pytest.mark.slow
def test_the_page_links_to_its_charts_and_records(fleet, cast, signed_in):
    analyst = signed_in("analyst")
    assert "Choose one" in words(analyst.get("/review/"))
    page = analyst.get("/review/", {"utility": cast.north.uid})
    assert "Of 5 forced outages counted, the commonest known location is “LTC” (2)." in words(page)
    assert "No Form 2 of a forced outage names a known cause." in words(page)
    assert "As a rough guide, expect" in words(page)
    assert "<b>Mill" not in page.text
    parts = {part["body"].key: part for _, parts in page.context["sections"] for part in parts}
    for key in ("ages", "years", "surveys", "locations", "forecast"):
        assert analyst.get(parts[key]["charts"]["narrow"])["Content-Type"] == "image/svg+xml"
    links = [row[3]["url"] for row in parts["locations"]["table"]["rows"]]
    assert [analyst.get(url).context["failure_count"] for url in links] == [3, 2, 1]


@pytest.mark.slow
def test_the_files(fleet, signed_in, tmp_path):
    command("report", "review", "--org", "North", "--output", tmp_path / "review.pdf")
    viewer = signed_in("viewer")
    assert viewer.get("/reports/review.pdf").content == (tmp_path / "review.pdf").read_bytes()
    book = zipfile.ZipFile(io.BytesIO(viewer.get("/reports/review.xlsx").content))
    assert book.read("xl/workbook.xml").count(b"<sheet ") == 10
    assert b"&lt;b&gt;Mill&lt;/b&gt; &amp; Co T0" in book.read("xl/sharedStrings.xml")
    for file_format in ("table", "csv"):
        assert "Forecast" in command("report", "review", "--org", "North", "--format", file_format)[0]


def test_a_sampled_unit_whose_colour_waits_is_not_called_untested(fleet, engineer):
    load("oil", "North", [{"serial": 0, "sampled": "2024-01-01", "h2": 5, "ch4": 5, "c2h2": 50}])
    found = report("review", "--org", "North")
    tests = {row["serial"]: row["test"] for row in found["units"]}
    assert tests.pop("0") == "Sampled, undecided" and set(tests.values()) == {"Not tested"}
    findings = {row["topic"]: row["finding"] for row in found["rows"]}
    assert "For 1 sampled unit, the colour that the oil proposes waits" in findings["Units to attend to"]
    assert "“Major” includes long scheduled outages" in findings["Beside the published surveys"]
    assert "Beside the industry" not in findings
    assert "1 colour from oil results to decide" in words(engineer.get("/"))
    assert "Not tested" not in words(engineer.get(unit("0").get_absolute_url()))


@pytest.mark.parametrize(
    ("named", "said"),
    [
        (["Lightning", "Animals", "Material"], "no known cause occurs more than once"),
        (["Lightning;Animals;Material"] * 2, "no cause stands out, as 3 of them have 2 each"),
        (["Lightning;Animals"] * 2, "(2 each)"),
    ],
)
def test_a_tie_makes_no_commonest_cause(cast, named, said):
    load("population", "North", [{"serial": n, "in_service": 1990} for n in range(3)])
    rows = [{"serial": n, "failure_date": 2000, "reason": 1, "causes": each} for n, each in enumerate(named)]
    load("failures", "North", rows)
    assert said in causes.section(Sources(cast.engineer, cast.north)).finding


@pytest.mark.slow
def test_it_says_what_is_wrong_with_a_unit(fleet, engineer):
    # Acetylene is 91 % of the triangle's gases, and there is no ethylene: zone D1.
    load("oil", "North", [{"serial": 0, "sampled": "2024-01-01", "h2": 5, "ch4": 5, "c2h4": 0, "c2h2": 50}])
    load("assessments", "North", [{"serial": 1, "assessed": "2024-02-01", "condition": "red", "note": "Bushing leaks"}])
    found = {row["serial"]: row["found"] for row in report("review", "--org", "North")["units"] if row["found"]}
    assert found == {"0": "Oil of 2024-01-01 suggests discharges of low energy", "1": "Bushing leaks"}
    for path in ("/review/", "/oil/"):
        assert "The watch list holds 1 of 1 sampled unit" in words(engineer.get(path))


@pytest.mark.parametrize(
    ("window", "period"),
    [
        (("--records-from", f"{YEAR - 4}-06"), f"{YEAR - 4}-06 to {YEAR - 1}-12"),
        (("--records-from", f"{YEAR - 3}-01"), f"{YEAR - 3}–{YEAR - 1}"),
        (("--records-to", f"{YEAR - 2}-06"), f"{YEAR - 5}-01 to {YEAR - 2}-06"),
    ],
)
def test_the_recent_rate_names_only_the_months_that_count(cast, engineer, window, period):
    load("population", "North", [{"serial": 1, "in_service": "1990"}])
    load("failures", "North", [{"serial": 1, "failure_date": f"{YEAR - 3}-03", "reason": 1}])
    command("org", "set", "North", *window)
    assert f"failure rate a year, {period}" in words(engineer.get("/"))
    assert f"{period} the fleet had 1 forced outage" in rate.section(Sources(cast.engineer, cast.north)).finding


def test_an_outage_that_is_left_out_is_still_on_record(cast, engineer):
    load("population", "North", [{"serial": 1, "in_service": "1990"}, {"serial": 2, "in_service": ""}])
    load("failures", "North", [{"serial": 2, "failure_date": YEAR - 2, "reason": 1}])
    assert "The rate leaves out 1 on record" in words(engineer.get("/"))
    assert "but the rate leaves out 1 on record" in rate.section(Sources(cast.engineer, cast.north)).finding


@pytest.mark.slow
def test_a_unit_that_red_ones_keep_out_of_the_table_is_still_named(fleet):
    load("oil", "North", [{"serial": 0, "sampled": "2024-01-01", "h2": 5, "ch4": 5, "c2h2": 50}])
    load("assessments", "North", [{"serial": n, "assessed": "2024-02-01", "condition": "red"} for n in range(2, 12)])
    said = command("report", "review", "--org", "North")[0]
    assert "Gassing badly, but not yet among the first ten: <b>Mill</b> & Co T0." in said


@pytest.mark.parametrize(
    ("gassing", "named"),
    [
        (1, "Mill G0"),
        (4, "Mill G0, Mill G1, Mill G2 and Mill G3"),
        (5, "Mill G0, Mill G1, Mill G2, Mill G3 and 1 more"),
        (6, "Mill G0, Mill G1, Mill G2, Mill G3 and 2 more"),
        (20, "Mill G0, Mill G1, Mill G2, Mill G3 and 16 more"),
    ],
)
def test_the_gassing_units_that_are_not_named_are_counted(cast, gassing, named):
    """Ten red units fill the table, so that every gassing unit is outside it. G0 has the most acetylene."""
    red = [f"R{n}" for n in range(10)]
    acetylene = {f"G{n}": 100 - n for n in range(gassing)}
    units = [{"serial": name, "in_service": 1990, "station": "Mill", "user_id": name} for name in (*red, *acetylene)]
    load("population", "North", units)
    load("assessments", "North", [{"serial": name, "assessed": "2024-02-01", "condition": "red"} for name in red])
    load("oil", "North", [{"serial": name, "sampled": "2024-01-01", "c2h2": ppm} for name, ppm in acetylene.items()])
    findings = {row["topic"]: row["finding"] for row in report("review", "--org", "North")["rows"]}
    assert findings["Units to attend to"].endswith(f"Gassing badly, but not yet among the first ten: {named}.")


def test_a_register_alone_leads_with_the_caveat(cast):
    load("population", "North", [{"serial": 1, "in_service": "1990"}])
    found = report("review", "--org", "North")
    assert found["warnings"][0].startswith("No failure has ever been recorded")
    # With no failure in five years, the limit is 2.9957 / 5.
    assert "If none was missed, the rate is under 59.9" in found["rows"][1]["finding"]


@pytest.mark.slow
def test_it_says_what_the_spares_and_the_plan_rest_on(cast, engineer):
    units = [{"serial": n, "in_service": YEAR - 12, "h_kv": 138 if n < 4 else 69, "mva": 30} for n in range(6)]
    load("population", "North", units)
    load("failures", "North", [{"serial": n % 6, "failure_date": YEAR - 1 - n, "reason": 1} for n in range(10)])
    suggested = engineer.get("/spares/").context["suggested"]
    submit(engineer, suggested[0][1])
    submit(engineer, reverse("replacement_new"), name="Plan", units=1)
    stock = spares.section(Sources(cast.engineer, cast.north))
    assert "No stock is planned for 2 units that no group holds." in stock.finding
    # Units 0 to 3 failed twice each, and no report says what became of them.
    for said in ("no failure that used a spare", "For 8 failures, Form 2 does not say"):
        assert said in " ".join(map(str, stock.warnings)) and said in words(engineer.get("/spares/"))
    plan = replacement.section(Sources(cast.engineer, cast.north))
    assert "The prices are published ones of 2006" in plan.finding
    assert any(str(warning).startswith("Over half of the units are expected to fail") for warning in plan.warnings)
