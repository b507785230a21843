import gc
import os
import re
import shutil
import subprocess
import sys
import uuid
from contextlib import closing, contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import psycopg2
import pytest
from django.db import connection
from django.test import Client
from hypothesis import HealthCheck, is_hypothesis_test, settings

from c57117.cli import GC_THRESHOLD
from participants.models import Kind, Organisation, Role, User
from tabular.partial_date import PartialDate
from tests.kept_database import kept_database
from tests.support import PASSWORD, ROOT, lacking

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A test is slow if it starts a browser or a process, or empties every table when it ends.
SLOW_FIXTURES = {"live_server", "product", "transactional_db"}
# pytest-django refuses a query from a test that has none of these and no `django_db` mark.
DATABASE_FIXTURES = {"db", "transactional_db", "live_server", "django_db_setup"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Add the marks that follow from what a test uses, before `-m` selects by them."""
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames) or is_hypothesis_test(item.obj):
            item.add_marker(pytest.mark.slow)
        uses_database = DATABASE_FIXTURES.intersection(item.fixturenames) or item.get_closest_marker("django_db")
        if uses_database and "browse" not in item.fixturenames and not item.get_closest_marker("one_database"):
            item.add_marker(pytest.mark.database)


def pytest_collection_finish():
    """Spare the garbage collector the imported modules, and run it as seldom as the product does."""
    gc.freeze()
    gc.set_threshold(GC_THRESHOLD)


@pytest.fixture
def cast(db):
    """The same few people in every test: North's three roles, its rival South, two makers and the pool's staff."""
    since = PartialDate(1950, 1)
    found = SimpleNamespace(
        north=Organisation.objects.create(kind=Kind.UTILITY, name="North", records_from=since),
        south=Organisation.objects.create(kind=Kind.UTILITY, name="South", records_from=since),
        acme=Organisation.objects.create(kind=Kind.MANUFACTURER, name="Acme"),
        bolt=Organisation.objects.create(kind=Kind.MANUFACTURER, name="Bolt"),
    )
    for name, role, organisation in [
        ("viewer", Role.VIEWER, found.north),
        ("engineer", Role.ENGINEER, found.north),
        ("manager", Role.MANAGER, found.north),
        ("rival", Role.MANAGER, found.south),
        ("maker", Role.MANUFACTURER, found.acme),
        ("other_maker", Role.MANUFACTURER, found.bolt),
        ("analyst", Role.ANALYST, None),
        ("admin", Role.ADMIN, None),
    ]:
        user = User(username=name, email=f"{name}@example.org", role=role, organisation=organisation)
        user.set_password(PASSWORD)
        user.save()
        setattr(found, name, user)
    return found


@pytest.fixture
def signed_in(cast):
    """signed_in("engineer") is a browser in which that member of the cast has signed in."""

    def browser(name):
        client = Client()
        if name != "stranger":
            client.force_login(User.objects.get(username=name))
        return client

    return browser


@pytest.fixture
def engineer(signed_in):
    return signed_in("engineer")


class Installation:
    """The product in a process and a data folder of its own."""

    def __init__(self, home, **variables):
        self.home = home
        ours = ("C57117_", "DATABASE_URL", "DJANGO_")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env |= {"C57117_HOME": str(home), "PYTHONUTF8": "1", **variables}

    def line(self, *args):
        return [sys.executable, str(ROOT / "manage.py"), *map(str, args)]

    def run(self, *args, status=0, **options):
        done = subprocess.run(
            self.line(*args), env=self.env, capture_output=True, encoding="utf-8", timeout=300, **options
        )
        assert "Traceback" not in done.stderr
        assert done.returncode == status, done.stderr
        return done

    @contextmanager
    def running(self, command, *args):
        """The server's address, what it printed on starting, and its process."""
        with subprocess.Popen(
            self.line(command, *(args or ("--port", 0))),
            env=self.env,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
        ) as server:
            try:
                printed = ""
                while not (found := re.search(r"Serving at (\S+)/", printed)):
                    line = server.stdout.readline()
                    assert line, printed
                    printed += line
                yield found[1], printed, server
            finally:
                server.terminate()

    def python(self, code):
        """Run some code in it, and return what that prints."""
        return self.run("shell", "--no-imports", "-c", code).stdout


@pytest.fixture
def product(tmp_path):
    return Installation(tmp_path / "home")


@contextmanager
def postgres_database(template="template1"):
    """A new database on the server that C57117_TEST_POSTGRES or DATABASE_URL names."""
    server = os.environ.get("C57117_TEST_POSTGRES") or os.environ.get("DATABASE_URL")
    if not server:
        lacking("PostgreSQL", "set C57117_TEST_POSTGRES to the URL of a server on which tests may create databases")
    name = f"test_{uuid.uuid4().hex}"
    with closing(psycopg2.connect(server)) as session:
        session.autocommit = True
        session.cursor().execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        session.cursor().execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def postgres_url():
    with postgres_database() as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def on_each_database(request, product):
    if request.param == "postgresql":
        product.env["DATABASE_URL"] = request.getfixturevalue("postgres_url")
    return product


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    """An empty database, as `upgrade` makes it."""

    def build(home):
        Installation(home).run("upgrade")
        return home / "c57117.sqlite3"

    template = tmp_path_factory.mktemp("template") / "c57117.sqlite3"
    shutil.copy(kept_database(build), template)
    return template


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_keepdb, django_db_modify_db_settings, request):
    """On SQLite, hand pytest-django a copy of the template, in which it finds nothing left to migrate."""
    if connection.vendor != "sqlite":
        return django_db_keepdb
    shutil.copy(request.getfixturevalue("sqlite_template"), connection.settings_dict["TEST"]["NAME"])
    return True


@pytest.fixture(scope="session")
def postgres_template(tmp_path_factory):
    with postgres_database() as url:
        Installation(tmp_path_factory.mktemp("template"), DATABASE_URL=url).run("upgrade")
        yield url.rpartition("/")[2]


@pytest.fixture
def installed(product, sqlite_template):
    """`product` with its tables already made, which saves the seconds that the migrations take."""
    product.home.mkdir()
    shutil.copy(sqlite_template, product.home)
    return product


@pytest.fixture(params=["sqlite", "postgresql"])
def installed_on_each_database(request, product):
    if request.param == "sqlite":
        yield request.getfixturevalue("installed")
    else:
        with postgres_database(request.getfixturevalue("postgres_template")) as product.env["DATABASE_URL"]:
            yield product
