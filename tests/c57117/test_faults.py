"""Real processes on loopback, on both databases, with things going wrong."""

import json
import signal
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener

import psycopg2
import pytest
import requests

from tests.conftest import Installation
from tests.support import PASSWORD

ROWS = 4500
TOKEN = """
from exchange.models import Token
from participants.models import Organisation, User
east = Organisation.objects.create(kind="utility", name="East")
print(Token.issue(User.objects.create(username="first", role="engineer", organisation=east), "tests"))
"""
GIVE_PASSWORD = f"(user := User.objects.get()).set_password({PASSWORD!r}); user.save()"
COUNTS = """
from participants.models import Change
from population.models import Stretch, Unit
changes = Change.objects.filter(record_type__startswith="population")
print(Unit.objects.count(), Stretch.objects.count(), changes.count())
"""


@pytest.fixture
def east(installed_on_each_database):
    product = installed_on_each_database
    product.token = product.python(TOKEN).strip()
    return product


@contextmanager
def importing(product, tmp_path):
    """An import that has written its first thousands of rows, and not yet committed."""
    path = tmp_path / "register.csv"
    path.write_text("manufacturer,serial,in_service\n" + "".join(f"Acme,R{number},1990\n" for number in range(ROWS)))
    with subprocess.Popen(
        product.line("load", "population", path, "--org", "East"),
        env=product.env,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as load:
        assert load.stderr.readline().startswith("Loading: 2,000 of")
        yield load


def call(product, url, path, body=None):
    headers = {"Authorization": f"Bearer {product.token}", "Content-Type": "application/json"}
    try:
        response = build_opener(ProxyHandler({})).open(
            Request(url + path, body and json.dumps(body).encode(), headers), timeout=120
        )
    except HTTPError as error:
        response = error
    with response:
        return response.status, response.read().decode()


def add_unit(product, url, serial):
    return call(
        product,
        url,
        "/api/v1/units/",
        {"manufacturer": "Bolt", "serial": serial, "installation": {"in_service": "1990"}},
    )


def test_a_killed_import_leaves_nothing_and_can_be_run_again(east, tmp_path):
    with importing(east, tmp_path) as load:
        load.kill()
    assert east.python(COUNTS).split() == ["0", "0", "0"]
    with importing(east, tmp_path) as load:
        assert load.wait() == 0
    assert east.python(COUNTS).split() == [str(ROWS), str(ROWS), str(2 * ROWS)]


def test_a_user_signs_in_and_reads_while_an_import_holds_sqlite(installed, tmp_path):
    if not hasattr(signal, "SIGSTOP"):
        pytest.skip("pausing a process needs SIGSTOP")
    installed.token = installed.python(TOKEN + GIVE_PASSWORD).strip()
    browser = requests.Session()
    browser.trust_env = False
    with installed.running("serve") as (url, _, _), importing(installed, tmp_path) as load:
        # Paused with its lock, it stands for an import of any length.
        load.send_signal(signal.SIGSTOP)
        try:
            database = sqlite3.connect(installed.home / "c57117.sqlite3", timeout=0)
            with closing(database), pytest.raises(sqlite3.OperationalError, match="locked"):
                database.execute("BEGIN IMMEDIATE")
            browser.get(f"{url}/accounts/login/")
            form = {"login": "first", "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
            assert "No transformers yet" in browser.post(f"{url}/accounts/login/", form, timeout=25).text
            for page in ("/units/", "/reports/example1/", "/imports/"):
                assert browser.get(url + page, allow_redirects=False, timeout=25).status_code == 200
            assert call(installed, url, "/api/v1/units/")[0] == 200
        finally:
            load.send_signal(signal.SIGCONT)
        assert load.wait() == 0
        assert f"{ROWS:,}" in browser.get(f"{url}/units/").text


def test_twenty_clients_and_a_backup_during_an_import_lose_nothing(east, tmp_path):
    def client(number):
        statuses, saved = [], []
        for turn in range(3):
            statuses.append(call(east, url, "/api/v1/reports/example1/" if number % 4 == turn else "/api/v1/units/")[0])
            statuses.append(add_unit(east, url, serial := f"C{number}x{turn}")[0])
            saved += [serial] * (statuses[-1] == 201)
        return statuses, saved

    with east.running("serve") as (url, _, _), importing(east, tmp_path) as load, ThreadPoolExecutor(20) as pool:
        results = pool.map(client, range(20))
        east.run("backup", tmp_path / "busy.zip")
        statuses, saved = ([each for some in part for each in some] for part in zip(*results, strict=True))
        assert load.wait() == 0
    # A write that waits too long for the import is told so, and is not acknowledged.
    assert set(statuses) <= {200, 201, 409} and len(saved) >= 20
    stored = east.python(
        "from population.models import Unit; print(*Unit.objects.values_list('serial', flat=True))"
    ).split()
    assert sorted(stored) == sorted([*saved, *(f"R{number}" for number in range(ROWS))])
    east.run("ledger", "check")

    copy = Installation(tmp_path / "copy")
    copy.run("restore", tmp_path / "busy.zip")
    units, stretches, changes = map(int, copy.python(COUNTS).split())
    assert (stretches, changes) == (units, 2 * units) and (units <= 60 or units >= ROWS)


@contextmanager
def postgres(url, before, after):
    with closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        connection.cursor().execute(before)
        yield
        connection.cursor().execute(after)


@contextmanager
def full_disk(product, server):
    if url := product.env.get("DATABASE_URL"):
        # PostgreSQL's own error for a full disk, raised at the last write of a save.
        raising = """
            CREATE FUNCTION no_room() RETURNS trigger AS $$ BEGIN RAISE disk_full; END $$ LANGUAGE plpgsql;
            CREATE TRIGGER no_room BEFORE INSERT ON population_position EXECUTE FUNCTION no_room()"""
        with postgres(url, raising, "DROP FUNCTION no_room CASCADE"):
            yield
        return
    if sys.platform != "linux":
        pytest.skip("limiting another process's files needs Linux")
    import resource

    # Room for SQLite's index of its log, but not for a save.
    usual = resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (2**15, resource.RLIM_INFINITY))
    yield
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, usual)


@contextmanager
def lost_database(product):
    if url := product.env.get("DATABASE_URL"):
        name = urlsplit(url).path[1:]
        cut = f"ALTER DATABASE {name} ALLOW_CONNECTIONS false"
        drop = f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
        server = urlsplit(url)._replace(path="/postgres").geturl()
        with postgres(server, cut, cut.replace("false", "true")), postgres(server, drop, "SELECT 1"):
            yield
        return
    # The last request closes its connection just after it answers.
    time.sleep(0.5)
    away = product.home.rename(product.home.with_name("away"))
    yield
    away.rename(product.home)


def test_a_full_disk_and_a_lost_database_are_explained_and_service_resumes(east):
    with east.running("serve") as (url, _, server):
        assert add_unit(east, url, "before")[0] == 201
        with full_disk(east, server):
            status, text = add_unit(east, url, "full")
            assert status == 503 and "cannot write to its disk" in text
        assert add_unit(east, url, "between")[0] == 201
        with lost_database(east):
            for status, text in (
                add_unit(east, url, "lost"),
                call(east, url, "/accounts/login/"),
                call(east, url, "/health/"),
            ):
                assert status == 503 and "database cannot be reached" in text
        assert (call(east, url, "/health/")[0], add_unit(east, url, "after")[0]) == (200, 201)
    assert east.python(COUNTS).split() == ["3", "3", "6"]
