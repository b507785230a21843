"""Each figure of the review equals that of the report that owns it."""

import io
import statistics
from collections import Counter

import pytest
from django.utils import timezone
from pypdf import PdfReader

from c57117.demo import accounts
from participants.models import Organisation
from planning.replacement.models import Plan
from tests.support import command, report, shared_data, words


def review_that_agrees(browser, name):
    """Check every table and headline of a utility's review against its own report, and return the review."""

    def own(report_name, *args):
        return report(report_name, "--org", name, *args)

    found, year = own("review"), timezone.localdate().year
    yearly, recent = own("example3"), own("example1", "--from", year - 5, "--to", year - 1)["total"]
    served = yearly["total"]["rate"] is not None
    assert found["left_out"] == yearly["left_out"]
    assert found["unreviewed"] == yearly["unreviewed"]
    assert found.get("surveys") == (own("benchmark")["rows"] if served else None)
    assert found.get("years") == (yearly["rows"] if served else None)
    if served:
        assert (found["trend"], found["age_adjusted_trend"]) == (yearly["trend"], yearly["age_adjusted_trend"])
        assert [row | {"group": "All"} for row in found["periods"]] == [recent, yearly["total"]]
        assert found["recent"] == found["periods"][0]
    for by in ("location", "cause"):
        rows = [row for row in own("rates", "--by", by)["rows"] if row["failures"]]
        known = [row for row in rows if row["group"] != "Not stated"]
        assert found.get(f"{by}s") == (sorted(rows, key=lambda row: -row["failures"]) if known else None)

    forecast, risk = own("forecast"), own("risk")
    assert found["in_service"] == len(forecast["chances"]) == len(risk["rows"])
    assert found.get("forecast", []) == forecast["rows"]
    assert found.get("backtest", []) == forecast["backtest"]["rows"]
    ages = [row["age"] for row in risk["rows"] if row["age"] is not None]
    bands = {int(row["group"].partition("–")[0]): row["units"] for row in found.get("ages", []) if row["units"]}
    assert bands == Counter(age // 10 * 10 for age in ages)
    assert [{key: row[key] for key in risk["rows"][0]} for row in found.get("units", [])] == risk["rows"][:10]
    if risk["rows"]:
        assert found["median_age"] == pytest.approx(statistics.median(ages))
        assert (found["next_year"], found["risk_counts"]) == (forecast["rows"][0], risk["counts"])
        assert found["oil_counts"] == own("oil")["counts"]

    spares = browser.get("/spares/").context
    lines = [(line.needed, line.study.stock.on_hand, line.short, line.probability) for line in spares["lines"]]
    assert [(row["needed"], row["on_hand"], row["short"], row["chance"]) for row in found.get("spares", [])] == lines
    assert found.get("spares_short") == (spares["short"] if lines else None)
    plan = Plan.objects.filter(utility__name=name).last()
    shown = plan and [row.values for row in browser.get(plan.get_absolute_url()).context["report"].body.table.rows]
    assert found.get("replacement") == shown
    industry = browser.get("/reports/example1/").context["industry"]
    page = words(browser.get("/review/"))
    assert industry["summary"] in page if industry else "industry" not in found
    assert all(row["finding"].replace("\xa0", " ") in page for row in found["rows"])
    return found


# The demo only ever runs on SQLite.
@pytest.mark.one_database
@pytest.mark.slow
def test_the_demo(db, settings, client, monkeypatch):
    settings.DEMO = True
    # A smaller pool has the same kinds of record, and is built much sooner.
    monkeypatch.setattr(accounts, "UNITS", 600)
    accounts.build_demo(int)
    engineer = next(each for each in accounts.demo_accounts() if each.username == "engineer")
    client.force_login(engineer)
    found = review_that_agrees(client, engineer.organisation.name)
    assert all(found[key] for key in ("ages", "industry", "causes", "backtest", "units", "spares", "replacement"))
    assert found == report("review", "--as", "engineer")
    pages = PdfReader(io.BytesIO(client.get("/reports/review.pdf").getvalue())).pages
    assert 5 <= len(pages) <= 7 and "The fleet’s age" in pages[1].extract_text()


@pytest.mark.slow
@pytest.mark.parametrize("still_serving", [False, True])
def test_the_us_fleet(engineer, still_serving, tmp_path):
    """Its records end in 2008, with a removal date for every unit. Without those dates, the survivors still serve."""
    data = shared_data("us-fleet")
    lines = (data / "population.csv").read_text().splitlines()
    register = tmp_path / "population.csv"
    register.write_text("\n".join(line.rpartition(",")[0] if still_serving else line for line in lines))
    command("load", "population", register, "--org", "North")
    command("load", "failures", data / "failures.csv", "--org", "North")
    command("org", "set", "North", "--records-from", "1979-07")
    found = review_that_agrees(engineer, "North")
    assert found["in_service"] == (710 - 55 if still_serving else 0)
    assert found["periods"][1]["failures"] == 55


def test_an_empty_utility(engineer):
    Organisation.objects.update(records_from=None)
    found = review_that_agrees(engineer, "North")
    assert found["warnings"] == []
    assert len(found["rows"]) == 9
    assert "There is nothing to report yet" in words(engineer.get("/review/"))
