"""After any change, a process that remembers gives the same pages as one that has just started."""

import copy
import html
import random
import re
from datetime import timedelta

import pytest
from django.db import transaction
from django.test import override_settings
from django.utils import timezone

from core import snapshot
from core.fingerprint import fingerprint
from core.memory import memory
from exchange.models import Import
from outage_log.models import MissedRow
from participants.models import Organisation, revise
from planning.replacement.models import Plan
from planning.spares.models import Group
from population.manufacturer_merge import merge
from population.models import Stretch, Unit
from population.scope import Scope
from population.transfers import approve
from reports.catalogue import CATALOGUE
from reports.models import Edition
from reports.render import figure
from tabular.partial_date import PartialDate
from tests.cast import client_of, create_cast
from tests.support import command, load, submit, unit

pytestmark = pytest.mark.slow

HOME = ("engineer", "/")
FORECAST = ("engineer", "/home/forecast/")
SPARES = ("engineer", "/home/spares/")
REVIEW = ("engineer", "/review/")
RATE_CHART = ("engineer", "/review/rate.svg?part=years")
EXAMPLE_1 = ("engineer", "/reports/example1.json")
BY_MAKER = ("engineer", "/reports/rates.json?by=manufacturer")
MAKER_CHART = ("engineer", "/reports/rates.svg?by=manufacturer")
POOL = ("analyst", "/reports/rates.json?by=utility&then_by=manufacturer")
STAFF_HOME = ("analyst", "/")
MAKERS_STATIONS = ("maker", "/reports/rates.json?by=station")


def plant(cast):
    """Four utilities with failures up to last year. North has the most, and a spares group, a plan and oil results."""
    rng = random.Random(1)
    year = timezone.localdate().year
    for name in ("East", "West"):
        command("org", "add", name, "--kind", "utility", "--records-from", "1950")
    for name, size in (("North", 24), ("South", 6), ("East", 6), ("West", 6)):
        units = [
            {"manufacturer": ("Acme", "Bolt", "Coil")[number % 3], "serial": f"{name}{number}"}
            for number in range(size)
        ]
        plate = {"h_kv": 230, "mva": 100, "station": f"{name} yard"}
        load("population", name, [row | plate | {"in_service": rng.randint(1970, 1989)} for row in units])
        failed = {"reason": 1, "locations": 5, "disposition": 1, "where_repaired": 1}
        load("failures", name, [row | failed | {"failure_date": rng.randint(1990, year - 1)} for row in units])
        command("returns", "confirm", name, "--through", "1999")
    load("oil", "North", [{"serial": "North0", "sampled": timezone.localdate() - timedelta(9), "water": 12, "h2": 5}])
    found = {"condition": "red", "consequence": 10**6, "electrical": 1, "importance": 5}
    load("assessments", "North", [{"serial": "North3", "assessed": year - 1, **found}])
    engineer = client_of("engineer")
    submit(engineer, "/spares/new/", name="Spares", h_kv=230)
    submit(engineer, "/replacement/new/", name="Plan", units=1)
    return cast


@pytest.fixture(scope="module")
def planted(django_db_setup, django_db_blocker, tmp_path_factory):
    with django_db_blocker.unblock(), transaction.atomic():
        with override_settings(HOME=tmp_path_factory.mktemp("pool")):
            cast = plant(create_cast())
        with django_db_blocker.block():
            yield cast
        transaction.set_rollback(True)


@pytest.fixture
def pool(planted, db):
    return copy.deepcopy(planted)


def read(*pages):
    texts = {}
    for person, url in pages:
        response = client_of(person).get(url)
        assert response.status_code == 200, url
        # Anti-forgery tokens are new each time.
        texts[person, url] = re.sub(r"[A-Za-z0-9]{64}", "", response.content.decode())
    return texts


def read_afresh(*pages):
    memory.clear()
    return read(*pages)


def assert_shown_at_once(change, *pages, unmoved=()):
    """The change must show on each of `pages`. It need not on those that are `unmoved`, but they must be right."""
    before = read(*pages, *unmoved)
    change()
    warm = read(*pages, *unmoved)
    afresh = read_afresh(*pages, *unmoved)
    assert [page for page in warm if warm[page] != afresh[page]] == [], "stale"
    assert [page for page in pages if warm[page] == before[page]] == [], "the change does not show"


def post(person, url, **changes):
    def send():
        assert submit(client_of(person), url, **changes).status_code == 302

    return send


def add_failure():
    failed = {"failure_date": timezone.localdate().year - 1, "reason": 1, "reference": "new"}
    load("failures", "North", [{"serial": f"North{number}", **failed} for number in (0, 3, 6)])


def test_an_import_and_its_undo(pool):
    pages = (HOME, FORECAST, REVIEW, RATE_CHART, POOL, STAFF_HOME, MAKERS_STATIONS)
    assert_shown_at_once(add_failure, *pages)
    assert_shown_at_once(lambda: command("imports", "undo", Import.objects.latest("pk").uid), HOME, EXAMPLE_1, POOL)


def test_a_save_that_is_rolled_back(pool):
    pages = (HOME, EXAMPLE_1, POOL)
    before = read(*pages)
    with transaction.atomic():
        add_failure()
        assert not read(*pages).items() & before.items()
        transaction.set_rollback(True)
    assert read(*pages) == before


def test_a_rebuild_of_a_damaged_ledger(pool):
    sound = read(EXAMPLE_1, POOL)
    Stretch.objects.filter(unit__serial__in=["North1", "South1"]).delete()
    # This process starts after the damage.
    memory.clear()
    assert_shown_at_once(lambda: command("ledger", "rebuild"), EXAMPLE_1, POOL, HOME)
    assert read(EXAMPLE_1, POOL) == sound


def test_a_changed_records_window(pool):
    change = post("manager", f"/organisations/{pool.north.uid}/", records_from=str(timezone.localdate().year - 3))
    assert_shown_at_once(change, HOME, REVIEW, RATE_CHART, POOL, STAFF_HOME, MAKERS_STATIONS)


@pytest.mark.parametrize("page", [HOME, STAFF_HOME, REVIEW, RATE_CHART])
def test_a_window_that_changes_just_before_a_page_takes_its_snapshot(pool, monkeypatch, page):
    reading = snapshot._reading

    def after_a_save():
        monkeypatch.setattr(snapshot, "_reading", reading)
        pool.north.records_from = PartialDate(timezone.localdate().year - 3, 1)
        pool.north.name = "Northern"
        pool.north.save()
        return reading()

    browser = client_of(page[0])
    monkeypatch.setattr(snapshot, "_reading", after_a_save)
    browser.get(page[1])
    assert snapshot._reading is reading
    assert read(page) == read_afresh(page)


def test_midnight(pool, monkeypatch):
    """On New Year's Eve, so that rounded figures move too."""
    eve = timezone.localtime().replace(month=12, day=31, hour=23, minute=59, second=59)
    monkeypatch.setattr(timezone, "now", lambda: eve)
    add_failure()
    load("failures", "North", [{"serial": "North9", "failure_date": eve.date(), "reason": 1}])

    def tick():
        monkeypatch.setattr(timezone, "now", lambda: eve + timedelta(seconds=2))

    assert_shown_at_once(tick, HOME, FORECAST, REVIEW, RATE_CHART, EXAMPLE_1, STAFF_HOME, unmoved=[SPARES])


def test_midnight_while_the_home_page_is_worked_out(pool, monkeypatch):
    eve = timezone.localtime().replace(month=12, day=31, hour=23, minute=59, second=59)
    monkeypatch.setattr(timezone, "now", lambda: eve)

    def scope_and_then_midnight():
        scope = Scope()
        monkeypatch.setattr(timezone, "now", lambda: eve + timedelta(seconds=2))
        return scope

    monkeypatch.setattr("c57117.views.home.Scope", scope_and_then_midnight)
    read_afresh(STAFF_HOME)
    assert read(STAFF_HOME) == read_afresh(STAFF_HOME)


def test_a_renamed_and_a_merged_manufacturer(pool):
    rename = post("admin", f"/organisations/{pool.bolt.uid}/", name="Thunderbolt")
    assert_shown_at_once(rename, BY_MAKER, MAKER_CHART, POOL)
    coil = Organisation.objects.get(name="Coil")
    assert_shown_at_once(lambda: merge(pool.admin, coil, pool.acme), BY_MAKER, MAKER_CHART, POOL, MAKERS_STATIONS)


def test_sharing_switched_on_and_off(pool):
    chart = ("maker", "/reports/rates.svg?by=station")
    for switch in (True, False):
        change = post("manager", f"/organisations/{pool.north.uid}/", shares_details=switch)
        assert_shown_at_once(change, MAKERS_STATIONS, chart)
        assert ("North yard" in read(MAKERS_STATIONS)[MAKERS_STATIONS]) == switch


def test_a_transfer_for_the_seller_the_buyer_and_the_maker(pool):
    year = timezone.localdate().year
    buyer = ("rival", "/reports/rates.json?by=age_band")
    bought = [{"serial": "North0", "in_service": f"{year}-01-01", "h_kv": 230}]
    assert_shown_at_once(lambda: load("population", "South", bought), buyer, POOL, unmoved=[MAKERS_STATIONS])
    pending = Unit.objects.awaiting_transfer().get()
    left = PartialDate(year - 1, 12)
    assert_shown_at_once(lambda: approve(pool.admin, pending, left), buyer, EXAMPLE_1, POOL, MAKERS_STATIONS)
    # The buyer's unit takes its age from the seller's record.
    first = unit("North0", utility=pool.north).installations.get()
    change = post("engineer", f"/installations/{first.uid}/edit/", in_service="1951")
    assert_shown_at_once(change, ("rival", "/reports/rates.json?by=first_service"), unmoved=[buyer])


def test_rows_that_an_import_missed_and_their_dismissal(pool):
    rows = [{"serial": "unknown", "failure_date": 2000 + number, "reason": 1} for number in range(9)]
    rows.append({"serial": "North0", "failure_date": 1989, "reason": 3})
    assert_shown_at_once(lambda: load("failures", "North", rows, "--skip-bad-rows"), HOME, EXAMPLE_1)

    def dismiss():
        rows = list(MissedRow.objects.values_list("uid", flat=True))
        client_of("engineer").post("/quality/rows-not-loaded/dismiss/", {"row": rows})
        assert not MissedRow.objects.open()

    assert_shown_at_once(dismiss, HOME, EXAMPLE_1)


def test_risk_parameters(pool):
    change = post("engineer", f"/risk/parameters/{pool.north.uid}/", currency="EUR", consequence="2000000")
    assert_shown_at_once(change, REVIEW, unmoved=[("engineer", "/risk/calibration/chart.svg")])


def test_oil_limits(pool):
    assert_shown_at_once(post("engineer", f"/oil/limits/{pool.north.uid}/", water_limit="5"), REVIEW, unmoved=[HOME])


def test_a_spares_group(pool):
    url = f"/spares/{Group.objects.get().uid}/"
    change = post("engineer", f"{url}edit/", on_hand=9)
    assert_shown_at_once(change, SPARES, REVIEW, unmoved=[("engineer", f"{url}plan.svg?part=1")])


def test_a_replacement_plan(pool):
    url = f"/replacement/{Plan.objects.get().uid}/"
    assert_shown_at_once(post("engineer", f"{url}edit/", units=3), REVIEW, ("engineer", f"{url}plan.svg"))


def test_a_return(pool):
    through = str(timezone.localdate().year - 1)
    change = post("manager", f"/returns/{pool.north.uid}/", through=through)
    assert_shown_at_once(change, ("manager", "/"), unmoved=[REVIEW])


def test_an_edition_and_its_withdrawal(pool):
    assert_shown_at_once(lambda: command("edition", "publish", "--from", 1990, "--to", 1999), HOME, REVIEW)
    url = f"/editions/{Edition.objects.get().uid}/withdraw/"
    assert_shown_at_once(lambda: client_of("analyst").post(url), HOME, REVIEW)


def test_nobody_is_given_what_was_remembered_for_another(pool):
    """A picture has no words to search for, so each answer is compared with that of a process that knows nobody."""
    urls = [
        "/",
        f"/review/?utility={pool.north.uid}",
        f"/review/rate.svg?part=years&utility={pool.north.uid}",
        "/reports/rates.svg?by=station",
        f"/reports/rates.json?by=station&utility={pool.north.uid}",
        f"/spares/{Group.objects.get().uid}/plan.svg?part=1",
        f"/replacement/{Plan.objects.get().uid}/plan.svg",
    ]

    def answers(person):
        responses = {url: client_of(person).get(url) for url in urls}
        return {
            url: (response.status_code, re.sub(rb"[A-Za-z0-9]{64}", b"", response.content))
            for url, response in responses.items()
        }

    warm = {person: answers(person) for person in ("analyst", "manager", "viewer", "rival", "maker", "other_maker")}
    assert {status for status, _ in warm["manager"].values()} == {200}
    for person in ("viewer", "rival", "maker", "other_maker"):
        memory.clear()
        assert answers(person) == warm[person], person


def test_every_chart_is_kept_by_its_data(pool, monkeypatch):
    """A chart whose data cannot be seen through is still right, but is drawn again after every save."""
    has_fingerprint = {}
    browser = client_of("engineer")

    def note(chart, width, file_format):
        has_fingerprint[url] = fingerprint(chart) is not None
        return b"<svg/>"

    monkeypatch.setattr(figure, "draw", note)
    # These stand-ins for pictures must not be remembered beyond this test's transaction.
    revise(None)
    pages = ["/", "/review/", *(f"/reports/{name}/" for name, report in CATALOGUE.items() if not report.page)]
    for page in [*pages, "/risk/calibration/", "/risk/aspects/"]:
        links = re.findall(r'<img [^>]*src="([^"]+\.svg\?[^"]*)"', browser.get(page).content.decode())
        for url in map(html.unescape, links):
            assert browser.get(url).status_code == 200, url
    assert len(has_fingerprint) >= 12
    assert [url for url, has_one in has_fingerprint.items() if not has_one] == []
