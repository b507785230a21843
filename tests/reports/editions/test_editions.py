import io
import zipfile

import pytest
from django.core.management import CommandError
from django.utils import timezone
from pypdf import PdfReader

from participants.models import Organisation
from reports.editions import industry_comparison
from reports.models import Edition
from reports.result import Row, Table
from tests.reports.editions.publishing import NEW, PERIOD, preview, publish
from tests.support import command, groups, load, report, words


def test_a_thin_row_is_withheld_with_the_smallest_that_covers_it(pool):
    result = preview()["example1"]
    rows = groups(result)
    assert [name for name, row in rows.items() if row["withheld"]] == ["345", "765"]
    assert set(rows["765"].values()) == {"765", None, True}
    assert (rows["230"]["units"], rows["230"]["service_years"], rows["230"]["failures"]) == (9, 90, 3)
    # An empty row is shown, and is no cover.
    assert (rows["138"]["units"], rows["138"]["withheld"]) == (0, False)
    assert (result["total"]["service_years"], result["total"]["failures"]) == (90 + 90 + 72 + 10, 8)


def test_service_counts_only_as_far_as_it_is_confirmed(pool):
    command("returns", "confirm", "East", "--through", "1994-06")
    command("org", "add", "Silent", "--kind", "utility", "--records-from", "1950")
    load("population", "Silent", [{"serial": "S", "h_kv": 230, "in_service": "1980"}])
    result = preview()
    row = groups(result["example1"])["230"]
    assert (row["units"], row["service_years"], row["failures"]) == (9, 30 + 30 + 3 * 4.5, 2)
    assert all(groups(result["example3"])[str(year)]["withheld"] for year in range(1995, 2000))


@pytest.mark.slow
def test_an_edition_does_not_change_when_the_records_do(pool, signed_in):
    url, viewer = publish().get_absolute_url().rstrip("/"), signed_in("analyst")

    def everything():
        files = [viewer.get(f"{url}{ending}").content for ending in (".json", ".pdf", ".xlsx", "/example1.svg")]
        return words(viewer.get(f"{url}/")), files

    before = everything()
    load("failures", "South", [{"serial": "South230", "failure_date": "1992", "reason": 1, "disposition": 2}])
    command("org", "set", "East", "--records-from", "1996")
    assert preview()["example1"]["total"]["failures"] == 8 + 1 - 1 - 2
    assert everything() == before


@pytest.mark.slow
def test_the_files_hold_all_three_examples_and_name_nobody(pool, signed_in):
    url, maker = publish().get_absolute_url().rstrip("/"), signed_in("other_maker")
    pdf = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(maker.get(f"{url}.pdf").content)).pages)
    book = zipfile.ZipFile(io.BytesIO(maker.get(f"{url}.xlsx").content))
    sheets = "".join(book.read(name).decode() for name in ("xl/workbook.xml", "xl/sharedStrings.xml"))
    for text in (pdf, sheets):
        assert all(part in text for part in ("Example 1", "Example 2", "Example 3", "765 (withheld)"))
    for text in (pdf, sheets, maker.get(f"{url}.json").content.decode()):
        assert not any(name in text for name in ("North", "South", "East", "Acme", "Bolt", "Coil", "contributions"))


def test_a_utility_sees_its_own_rate_and_what_the_industrys_would_predict(pool, signed_in):
    context = signed_in("viewer").get(publish().get_absolute_url()).context["industry"]
    rows = {row[0]["text"]: [cell["text"] for cell in row[1:]] for row in context["table"]["rows"]}
    assert rows["230"] == ["30.0", "3.33", "3.33", "1", "1.0"]
    assert rows["765"] == ["10.0", "20.0", "–", "2", "–"]
    assert (context["total"]["failures"], context["total"]["expected"]) == (2, pytest.approx(2))


@pytest.mark.slow
def test_a_report_is_downloaded_with_the_comparison_that_its_page_shows(pool, signed_in):
    publish()
    viewer, heading = signed_in("viewer"), "Beside the industry, 1990 to 1999"
    pages = PdfReader(io.BytesIO(viewer.get("/reports/example1.pdf").content)).pages
    assert heading in " ".join(page.extract_text() for page in pages)
    table = viewer.get("/reports/example1.csv").content.decode().partition(heading)[2]
    assert "group,service_years,rate,industry_rate" in table and "\n230,30,0.03333333" in table


def test_a_maker_sees_each_example_beside_the_industry(pool, signed_in):
    publish()
    maker = signed_in("maker")
    for page in ("/", "/reports/example1/", "/reports/example2/", "/reports/example3/"):
        assert "Beside the industry, 1990 to 1999" in words(maker.get(page))
    # Acme built every unit that failed, and a third of the service in the classes that are shown.
    # The lower 95 % limit of a Poisson count of 6 is 2.20.
    assert "had 2.0 forced outages. They had 6. That is more than chance would explain." in words(maker.get("/"))


@pytest.mark.parametrize(
    ("failures", "supplied", "said"),
    [
        # Garwood's 95 % limits: 10.67 to 28.45 for a count of 18, 9.90 to 27.22 for 17, and 0.62 to 8.77 for 3.
        (18, 1000, "That is more than chance would explain."),
        (17, 1000, "Chance could explain the difference."),
        (3, 1000, "That is fewer than chance would explain."),
        # Against a separate 10 failures in as many years, 18 is not unusual: the exact binomial test gives p = 0.18.
        (18, 0, "Chance could explain the difference."),
    ],
)
def test_the_comparison_says_whether_chance_explains_it(monkeypatch, failures, supplied, said):
    monkeypatch.setattr(industry_comparison, "years_supplied", lambda edition, member: supplied)
    edition = Edition(confidence=95, tables={"example1": {"total": {"service_years": 1000}}})
    table = Table([], [], Row({"failures": failures, "expected": 10, "service_years": 1000}))
    assert industry_comparison.verdict(table, edition, Organisation(kind="manufacturer")).endswith(said)


def test_the_page_publishes_what_was_previewed_once(pool, signed_in):
    analyst = signed_in("analyst")
    digest = analyst.get(NEW).context["preview"].digest
    load("failures", "South", [{"serial": "South230", "failure_date": "1992", "reason": 1}])
    stale = analyst.post(NEW, {"digest": digest})
    assert stale.status_code == 409 and not Edition.objects.exists()
    urls = {analyst.post(NEW, {"digest": stale.context["preview"].digest}).url for _ in range(2)}
    assert urls == {Edition.objects.get().get_absolute_url()}
    assert "Already published" in command("edition", "publish", *PERIOD)[0]


def test_a_period_that_was_edited_is_previewed_before_it_is_published(pool, signed_in):
    analyst = signed_in("analyst")
    shown = {"digest": analyst.get(NEW).context["preview"].digest, "from": "1990", "to": "1999", "max_age": ""}
    again = analyst.post(NEW, shown | {"from": "1995"}, follow=True)
    assert "Not published yet" in words(again) and again.context["preview"].edition.period == "1995 to 1999"
    analyst.post(NEW, shown | {"update": "yes"})
    assert not Edition.objects.exists()
    analyst.post(NEW, shown)
    assert Edition.objects.get().period == "1990 to 1999"


def test_a_difference_from_an_earlier_edition_that_exposes_someone_is_warned_of(pool, signed_in):
    publish()
    load("failures", "South", [{"serial": "South230", "failure_date": "1992", "reason": 1}])
    with pytest.raises(CommandError, match="--accept-exposure"):
        publish()
    analyst = signed_in("analyst")
    page = analyst.get(NEW)
    assert "230 in Example 1" in words(page) and "records of South alone" in words(page)
    data = {"digest": page.context["preview"].digest}
    assert analyst.post(NEW, data).status_code == 400
    assert analyst.post(NEW, data | {"accept_exposure": "on"}).status_code == 302


def test_a_year_more_of_everyones_service_exposes_nobody(pool):
    publish("--from", "1990", "--to", "1998")
    assert "Warning" not in command("edition", "preview", *PERIOD)[1]


def test_two_utilities_service_cannot_be_published(pool):
    command("returns", "confirm", "East", "--through", "1985")
    with pytest.raises(CommandError, match="nothing to publish"):
        publish()


def test_a_withdrawn_edition_is_gone_for_participants(pool, signed_in):
    url = publish().get_absolute_url()
    signed_in("analyst").post(f"{url}withdraw/")
    assert signed_in("viewer").get(url).status_code == 404
    assert "Beside the industry" not in words(signed_in("viewer").get("/reports/example1/"))


def test_a_manager_confirms_and_the_analyst_sees_who_is_behind(pool, signed_in, cast):
    manager, url, today = signed_in("manager"), f"/returns/{cast.north.uid}/", timezone.localdate()
    assert "1 return is due" in words(manager.get("/"))
    assert "has not ended yet" in words(manager.post(url, {"through": f"{today:%Y-%m}"}))
    manager.post(url, {"through": today.year - 1})
    assert "return is due" not in words(manager.get("/"))
    behind = [utility.name for utility, late in signed_in("analyst").get("/returns/").context["utilities"] if late]
    assert behind == ["East", "South"]


def test_below_three_utilities_editions_and_returns_are_out_of_sight(signed_in, cast):
    manager = signed_in("manager")
    assert b"/editions/" not in manager.get("/reports/").content and "return" not in words(manager.get("/"))
    assert {manager.get(url).status_code for url in ("/editions/", "/returns/", f"/returns/{cast.north.uid}/")} == {404}


@pytest.mark.slow
def test_the_review_says_where_a_members_confirmed_records_end(pool):
    command("returns", "confirm", "East", "--through", "1994-06")
    publish()
    review = report("review", "--org", "East")
    assert any("confirms the records only through 1994-06" in each for each in review["warnings"])
    industry = next(row["finding"] for row in review["rows"] if row["topic"] == "Beside the industry")
    assert "Your confirmed records cover only 1990-01 to 1994-06 of that period." in industry
