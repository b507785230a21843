import gc
import json
import os
import re
import shutil
import subprocess
import sys
import uuid
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import psycopg2
import pytest
from django.db import connection
from hypothesis import HealthCheck, settings

from c57117.cli import GC_THRESHOLD
from tests.cast import client_of, create_cast
from tests.kept_database import kept_database
from tests.support import ROOT, lacking

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector the imported modules, and run it as seldom as the product does."""
    gc.freeze()
    gc.set_threshold(GC_THRESHOLD)


@pytest.fixture
def cast(db):
    """The same few people in every test: North's three roles, its rival South, two makers and the pool's staff."""
    return create_cast()


@pytest.fixture
def signed_in(cast):
    """signed_in("engineer") is a browser in which that member of the cast has signed in."""
    return client_of


@pytest.fixture
def engineer(signed_in):
    return signed_in("engineer")


RUN_MANY = """
import io, json, sys
from django.core.management import call_command
printed = []
for line in json.load(sys.stdin):
    call_command(*line, stdout=(out := io.StringIO()))
    printed.append(out.getvalue())
print(json.dumps(printed))
"""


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

    def run_many(self, *lines):
        """Run commands in one process, which saves a start for each. All must succeed. Return what each printed."""
        commands = json.dumps([list(map(str, line)) for line in lines])
        return json.loads(self.run("shell", "--no-imports", "-c", RUN_MANY, input=commands).stdout)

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
