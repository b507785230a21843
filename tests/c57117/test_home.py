"""Each figure on the home page equals its own report's."""

import re

import pytest
from django.test import Client
from django.utils import timezone

from c57117.demo.accounts import build_demo
from core.snapshot import read_snapshot
from exchange.models import Import
from outage_log.earlier_units.offers import offers
from participants.models import Organisation, Role, User
from planning.oil.watch_list import new_alarms
from tests.support import command, load, report, shared_data, words

YEAR = timezone.localdate().year
RECENT = ("--from", YEAR - 5, "--to", YEAR - 1)
PERIOD = f"{YEAR - 5}–{YEAR - 1}"


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client


def whole_page(client):
    """What the home page says once its later parts have loaded."""
    page = client.get("/")
    later = re.findall(r'data-load="([^"]+)"', page.content.decode())
    return " ".join(map(words, [page, *map(client.get, later)]))


def percent(rate):
    return f"{rate * 100:.2f} %" if rate else "0 %"


def assert_a_utility_s_figures_are_the_reports(user, period=PERIOD, years=RECENT):
    page = whole_page(browser_of(user))
    rate = report("example1", "--as", user.username, *years)["total"]
    by_year, benchmark, forecast, risk = (
        report(name, "--as", user.username) for name in ("example3", "benchmark", "forecast", "risk")
    )
    major = dict.fromkeys(map(percent, (benchmark["rate"], benchmark["rate_if_all_major"])))
    for text in (
        f"{percent(rate['rate'])} failure rate a year, {period}",
        f"{rate['failures']} forced outages in {rate['service_years']:,.1f} transformer-years",
        f"no worse than {percent(rate['upper_limit'])}",
        by_year["trend"]["summary"],
        by_year["age_adjusted_trend"]["summary"],
        f"since {by_year['rows'][0]['group']}, the rate is {percent(by_year['total']['rate'])} a year",
        f"{' to '.join(major)} rate of major failures",
        benchmark["verdict"],
        *(f"{each['name']} gives {percent(each['rate'])}" for each in benchmark["rows"]),
    ):
        assert text in page
    assert forecast["units"] == risk["counts"]["units"]
    if not forecast["rows"]:
        assert "There is no forecast" in page
        return page
    first, total = forecast["rows"][0], forecast["total"]
    for text in (
        f"{first['expected']:.1f} failures expected in the next twelve months",
        f"{first['lower']} to {first['upper']} of the {forecast['units']} transformers that the forecast covers",
        f"{total['expected']:.1f} units expected to fail within 10 years",
        f"{total['lower']} to {total['upper']} of the same units",
    ):
        assert text in page
    return page


# The demo only ever runs on SQLite.
@pytest.mark.one_database
@pytest.mark.slow
def test_the_demo(db, settings):
    settings.DEMO = True
    build_demo(int)
    engineer = User.objects.get(username="engineer")
    page, client = assert_a_utility_s_figures_are_the_reports(engineer), browser_of(engineer)

    def listed(url):
        return client.get(url).context["table"].paginator.count

    (family,) = (row for row in report("families", "--as", "engineer")["rows"] if row["flagged"])
    home = client.get("/").context
    tasks = {task.what: task for task in home["waiting"] + home["duties"]}
    for what in ("log entries to review", "actions are due", "failure has its causes disputed"):
        assert f"{listed(tasks[what].url)} {what}" in page
    red = client.get(tasks["units are in red condition"].url).context["page"].paginator.count
    assert red == report("risk", "--as", "engineer")["counts"]["red"] and f"{red} units are in red" in page
    assert f"{family['in_service']} sister units" in page and family["group"] in page
    assert f"{client.get('/spares/').context['short']} spares short" in page
    # The watch list also holds the units that someone has answered.
    alarms = {each.unit.serial for each in new_alarms(engineer)}
    watched = report("oil", "--as", "engineer")["rows"]
    assert alarms < {row["serial"] for row in watched if row["status"] == 3 or row["colour"] == "red"}
    assert f"{len(alarms)} units are newly at oil status 3" in page

    assert [offer.name for offer in offers(engineer)] == ["Old Ferry T4"]
    groups = Import.objects.get(kind="population").outcome["register"]["groups"]
    changes = {group["name"]: group["count"] for group in groups if group["count"]}
    assert changes == {
        "replaced": 1,
        "moved": 1,
        "gone": 1,
    }

    for name in ("manufacturer", "analyst"):
        page = whole_page(browser_of(User.objects.get(username=name)))
        rate = report("example1", "--as", name, *RECENT)["total"]
        assert f"{percent(rate['rate'])} failure rate a year, {PERIOD} {rate['failures']} forced outages" in page
        assert f"{rate['service_years']:,.1f} service years, {PERIOD}" in page
        assert f"{report('forecast', '--as', name)['units']:,} transformers in service" in page


@pytest.mark.slow
def test_the_us_fleet_whose_records_end_before_the_recent_years(db):
    data = shared_data("us-fleet")
    command("org", "add", "US fleet", "--kind", "utility", "--records-from", "1979-07")
    for kind in ("population", "failures"):
        command("load", kind, data / f"{kind}.csv", "--org", "US fleet")
    user = User.objects.create(username="us", role=Role.VIEWER, organisation=Organisation.objects.utilities().get())
    assert report("example1", *RECENT)["total"]["rate"] is None
    assert "Nothing is waiting" in assert_a_utility_s_figures_are_the_reports(user, "1979-07 to 2008-12", ())


def test_an_empty_utility_has_no_figure_and_neither_have_its_reports(cast, engineer):
    load("population", "South", [{"serial": "theirs", "in_service": 1990}])
    page = whole_page(engineer)
    assert "First steps No transformers yet" in page and "%" not in page and "expected" not in page
    assert report("example1", "--as", "engineer", *RECENT)["total"]["rate"] is None
    assert report("benchmark", "--as", "engineer")["rate"] is None
    assert report("forecast", "--as", "engineer")["rows"] == []
    assert "There is no forecast" in words(engineer.get("/home/forecast/"))


def test_the_recent_rate_counts_five_whole_years(cast, engineer):
    load("population", "North", [{"serial": n, "in_service": "1990-01"} for n in range(4)])
    days = (f"{YEAR - 6}-12-31", f"{YEAR - 5}-01-01", f"{YEAR - 1}-12-31", f"{YEAR}-01-01")
    load("failures", "North", [{"serial": n, "failure_date": day, "reason": 1} for n, day in enumerate(days)])
    assert f"10.0 % failure rate a year, {PERIOD} 2 forced outages in 20.0 " in words(engineer.get("/"))


def test_the_steps_give_way_to_the_figures(cast, engineer, signed_in):
    Organisation.objects.filter(pk=cast.north.pk).update(records_from=None)
    assert "Set the records window" in words(signed_in("manager").get("/"))
    assert b"/imports/" not in signed_in("viewer").get("/").content

    def steps_done_and_figures():
        page = words(engineer.get("/"))
        return page.count("Done:"), "How you are doing" in page, "Import your oil results" in page

    assert steps_done_and_figures() == (0, False, True)
    load("population", "North", [{"serial": "A", "in_service": 1990}])
    assert steps_done_and_figures() == (1, False, True)
    load("failures", "North", [{"serial": "A", "failure_date": 2001, "reason": 1}])
    assert steps_done_and_figures() == (3, True, True)
    command("org", "set", "North", "--records-from", 1995)
    assert steps_done_and_figures() == (0, True, True)
    load("oil", "North", [{"serial": "A", "sampled": "2020-01-01", "h2": 5}])
    assert steps_done_and_figures() == (0, True, False)


@pytest.mark.parametrize(("first", "shown"), [("forced", True), ("defect", False), ("not-a-failure", False)])
def test_an_unreviewed_log_gives_no_figures_until_a_failure_or_its_last_verdict(cast, engineer, first, shown):
    load("population", "North", [{"serial": "A", "in_service": 1990}])
    days = {"E1": "2020-01-01", "E2": "2021-01-01"}
    load("log", "North", [{"serial": "A", "reference": name, "start": day, "end": day} for name, day in days.items()])
    page = words(engineer.get("/"))
    assert "First steps" in page and "Review your outage log: it is loaded" in page and "%" not in page
    command("triage", "set", "E1", "--verdict", first, "--org", "North")
    assert ("How you are doing" in words(engineer.get("/"))) == shown
    command("triage", "set", "E2", "--verdict", "not-a-failure", "--org", "North")
    page = words(engineer.get("/"))
    assert "How you are doing" in page and "It includes long scheduled outages" in page


def test_a_snapshot_may_hold_another(transactional_db, cast, signed_in):
    """A manufacturer’s home page nests two, which a test’s own transaction would hide."""
    load("population", "North", [{"serial": "A", "in_service": 1990}])
    with read_snapshot(), read_snapshot():
        assert Organisation.objects.count() == 4
    assert signed_in("maker").get("/").status_code == 200
