"""Every route, read and written as every kind of person."""

import copy
import io
import re
import shutil
import zipfile
from itertools import product

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import override_settings
from django.urls import URLResolver, get_resolver, reverse
from pypdf import PdfReader

from exchange.models import Token
from participants.models import User
from participants.remembering import Version
from tests.access.routes import EVERYONE, MAKER, NORTH, PARTIES, ROUTES, STAFF
from tests.access.world import PRIVATE, RIVALS, SHARED, add_more, plant
from tests.cast import client_of, create_cast
from tests.support import filled

# The routes that remember what they work out, or that fill the memory for others which do.
REMEMBERING = ("home", "home_forecast", "home_spares", "review", "review_chart", "risk_chart", "report")
# The tables that a request may change without calling `revise`, since nothing that is remembered reads them.
NEVER_REMEMBERED = {
    "exchange.import": "An upload changes no record until it is loaded.",
    "exchange.savedmapping": "Only the import pages read it.",
    "population.proposal": "It changes no record until it is accepted. The home page counts them afresh.",
    "reports.savedreport": "It holds parameters, which are part of a remembered result's name.",
}


def route_names(patterns):
    for each in patterns:
        yield from route_names(each.url_patterns) if isinstance(each, URLResolver) else [each.name]


def test_every_route_has_an_expectation():
    assert sorted(route_names(get_resolver().url_patterns), key=str) == sorted(ROUTES)


def contents(response):
    """All that a response tells, in lower case, with files opened."""
    body = response.getvalue()
    if body.startswith(b"%PDF"):
        body = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(body)).pages).encode()
    elif body.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(body)) as book:
            body = b" ".join(book.read(name) for name in book.namelist() if name.endswith(".xml"))
    return (
        body.decode(errors="replace") + response.get("Location", "") + response.get("Content-Disposition", "")
    ).lower()


def stored():
    """Every row that a person could call a change. It is read after each write, so it does without the ORM."""
    incidental, quote = ("sessions.session", "contenttypes.contenttype", "auth.permission"), connection.ops.quote_name
    found = {}
    with connection.cursor() as cursor:
        for meta in (model._meta for model in apps.get_models() if model._meta.label_lower not in incidental):
            columns = [
                quote(each.column) for each in meta.concrete_fields if each.name not in ("last_used", "last_login")
            ]
            cursor.execute(f"SELECT {', '.join(columns)} FROM {quote(meta.db_table)} ORDER BY {quote(meta.pk.column)}")
            found[meta.label_lower] = cursor.fetchall()
    return found


def urls(world, name):
    route = ROUTES[name]
    named = [getattr(world, route.of).uid] if route.of else []
    for more, query in product(route.more, route.queries):
        yield f"{reverse(name, args=[*named, *more])}?{query}"


class Walker:
    def __init__(self, name, world):
        self.name = name
        self.world = world
        self.client = client_of(name)
        self.headers = {}
        if name != "stranger":
            self.headers = {"Authorization": f"Bearer {Token.issue(User.objects.get(username=name), 'walk')}"}

    def urls(self, name):
        return urls(self.world, name)

    def read(self, url):
        return self.client.get(url, headers=self.headers)

    def write(self, name, url):
        """What someone who may write would send, sent by this person."""
        route, world = ROUTES[name], self.world
        target = getattr(world, route.of, None)
        body = {"version": target.version} if hasattr(target, "version") else {}
        if name.endswith("_bulk"):
            row = route.body | ({} if name == "api_units_bulk" else {"unit": str(world.unit.uid)})
            body = {"records": [row]} | ({"utility": str(world.north.uid)} if self.name == "admin" else {})
            return self.client.post(url, body, "application/json", headers=self.headers)
        if name.startswith("api_"):
            if name == "api_units":
                body |= {"utility": str(world.north.uid)} if self.name == "admin" else {}
            elif not target:
                body["unit"] = str(world.unit.uid)
            send = self.client.patch if target and route.read else self.client.post
            return send(url, body | route.body, "application/json", headers=self.headers)
        if insiders := sorted(route.read & route.write - {"stranger"}) if not route.gated else None:
            page = client_of(self.name if self.name in insiders else insiders[-1]).get(url, follow=True)
            body |= filled(page) if page.context.get("form") else {}
            body |= {"digest": page.context["preview"].digest} if name == "edition_new" else {}
        body |= {"utility": world.north.uid, "files": SimpleUploadedFile("walked.txt", b"walked")}
        body |= {"file": SimpleUploadedFile("walked.csv", b"user_id\n1\n"), "previewed": world.draft.preview_mark}
        body |= {"unit": world.unit.uid} if name == "replacement_pin" else {}
        body |= {"buyer": User.objects.get(username="rival").organisation.uid}
        return self.client.post(url, body | route.body)

    @property
    def forbidden_words(self):
        words = [] if self.name in STAFF | {"rival"} else [RIVALS]
        words += [] if self.name in NORTH else [PRIVATE]
        return words + ([] if self.name in PARTIES else [SHARED])

    def check(self, name, url, response, allowed):
        route, status, place = ROUTES[name], response.status_code, f"{self.name} at {name}, {url}"
        # Read once: a streamed response is empty the second time, and a PDF is slow to read.
        text = contents(response)
        assert not [word for word in self.forbidden_words if word in text], place
        if allowed:
            assert status < (500 if route.gated else 400), place
        elif self.name == "stranger" and name != "health":
            assert (
                status in (401, 404)
                if name.startswith("api_") and status != 302
                else response.url.startswith("/accounts/login/")
            ), place
        else:
            assert 400 <= status < 500, place
            assert status in (404, 405) or self.name in route.known_to, place
        return text


@pytest.fixture(scope="module")
def planted(django_db_setup, django_db_blocker, tmp_path_factory):
    """The world and its data folder, built once. Each test's transaction lies inside the one that holds the world."""
    home = tmp_path_factory.mktemp("world")
    with django_db_blocker.unblock(), transaction.atomic():
        with override_settings(HOME=home):
            world = plant(create_cast(), client_of)
        with django_db_blocker.block():
            yield world, home
        transaction.set_rollback(True)


@pytest.fixture
def world(planted, db, settings, tmp_path):
    """A copy for one test, since no rollback brings back a deleted file or an object's attributes."""
    world, home = planted
    settings.HOME = shutil.copytree(home, tmp_path / "home")
    return copy.deepcopy(world)


def warm_the_memory(world, but):
    """Let the staff, the owner and its rival read first. Most of this is still in memory from an earlier test."""
    for person in ("analyst", "manager", "rival"):
        if person == but:
            continue
        browser = client_of(person)
        for name in REMEMBERING:
            browser.get(next(urls(world, name)))
        for url in urls(world, "report_download"):
            if ".svg" in url:
                browser.get(url)


def walkers():
    """Each of the three ways to see records is walked on both databases. The other roles ask the same queries."""
    for person in sorted(EVERYONE):
        yield pytest.param(person, marks=() if person in ("admin", "manager", "maker") else pytest.mark.one_database)


@pytest.mark.slow
@pytest.mark.parametrize("person", list(walkers()))
def test_the_walk(world, person):
    walker, seen = Walker(person, world), ""
    warm_the_memory(world, but=person)
    before = stored()
    for name, route in ROUTES.items():
        for url in walker.urls(name):
            response = walker.read(url)
            text = walker.check(name, url, response, person in route.read)
            seen += text if response.status_code == 200 and not response.streaming else ""
    assert stored() == before, "reading changed something"
    # The words are there to be found, by those who may.
    assert (PRIVATE in seen, SHARED in seen) == (person in NORTH, person in NORTH | MAKER)

    utility = User.objects.get(username="rival").organisation if person == "rival" else world.north
    version = Version.read(utility.pk)
    unrevised = {}
    for name, route in ROUTES.items():
        url = next(walker.urls(name))
        with transaction.atomic():
            walker.client = client_of(person)
            response = walker.write(name, url)
            walker.check(name, url, response, person in route.write)
            changed = {table for table, rows in stored().items() if rows != before[table]}
            assert bool(changed) == (person in route.write and route.changes), f"{person} writing at {name}"
            if (tables := changed - NEVER_REMEMBERED.keys()) and Version.read(utility.pk) == version:
                unrevised[name] = tables
            transaction.set_rollback(True)
    assert unrevised == {}, "These must call `revise` for the utility, or their tables belong in NEVER_REMEMBERED."


@pytest.mark.slow
@pytest.mark.parametrize("person", ["rival", "maker", pytest.param("other_maker", marks=pytest.mark.one_database)])
def test_no_count_chart_or_list_moves_when_anothers_records_do(world, person):
    walker = Walker(person, world)

    def everything():
        pages = {
            url: contents(walker.read(url))
            for name, route in ROUTES.items()
            if not route.gated
            for url in walker.urls(name)
        }
        # Anti-forgery and page tokens are new each time, and a token's last use moves on.
        return {
            url: re.sub(r"[a-z0-9]{64}|\d\d:\d\d", "", text) for url, text in pages.items() if "/tokens/" not in url
        }

    before = everything()
    add_more(world)
    assert [url for url, text in everything().items() if text != before[url]] == []


@pytest.mark.slow
def test_anothers_record_looks_exactly_like_none(world):
    walker = Walker("rival", world)
    for name, route in ROUTES.items():
        if route.of and "rival" not in route.known_to:
            url = next(walker.urls(name))
            nowhere = url.replace(str(getattr(world, route.of).uid), "00000000-0000-4000-8000-000000000000")
            real, unreal = (re.sub(r"[a-z0-9]{64}", "", contents(walker.read(each))) for each in (url, nowhere))
            assert real == unreal, name


def test_no_url_holds_a_sequential_id():
    def converters(patterns):
        for each in patterns:
            yield from (
                converters(each.url_patterns) if isinstance(each, URLResolver) else each.pattern.converters.values()
            )

    assert {type(each).__name__ for each in converters(get_resolver().url_patterns)} == {
        "UUIDConverter",
        "SlugConverter",
    }
