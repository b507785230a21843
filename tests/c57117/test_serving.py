import re
import socket
import sqlite3
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from unittest.mock import MagicMock, call
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from c57117.ports import bind
from participants.first_run import setup_code
from participants.models import Organisation, User
from tests.support import PASSWORD, words

ACCOUNT = {"username": "first", "password": PASSWORD, "password_again": PASSWORD}


def fetch(url):
    with build_opener(ProxyHandler({})).open(url, timeout=30) as response:
        return response.read().decode()


def test_serve_leads_to_a_first_account(product):
    with product.running("serve") as (url, printed, _):
        assert url.startswith("http://127.0.0.1:")
        link, code = re.search(r"(\S+code=(\w+))", printed).groups()
        assert "no accounts yet" in fetch(url) and code not in fetch(url) and code in fetch(link)
        assert "--bs-" in fetch(f"{url}/static/bootstrap/css/bootstrap.min.css")
        with pytest.raises(HTTPError) as missing:
            fetch(f"{url}/nothing/")
        assert b"DEBUG" not in missing.value.read()
        with pytest.raises(HTTPError, match="400"):
            fetch(Request(url, headers={"Content-Type": "x/y; a*=bogus''%ff"}))
        assert "Cannot listen" in product.run("serve", "--port", url.rpartition(":")[2], status=1).stderr
    assert len((product.home / "secret-key").read_text()) >= 50


def test_two_hundred_connections_may_stay_open(installed):
    with installed.running("serve") as (url, _, _), ExitStack() as opened:
        for _ in range(200):
            connection = opened.enter_context(closing(HTTPConnection(url.removeprefix("http://"), timeout=20)))
            connection.request("GET", "/static/c57117/site.css")
            assert b"--ink" in connection.getresponse().read()


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0"])
def test_a_port_in_use_is_refused(host):
    with bind("127.0.0.1", 0)[0] as first:
        first.listen()
        with pytest.raises(OSError, match="in use"):
            bind(host, first.getsockname()[1])


def test_on_windows_a_port_is_taken_exclusively(monkeypatch):
    monkeypatch.setattr("socket.SO_EXCLUSIVEADDRUSE", -5, raising=False)
    monkeypatch.setattr("socket.socket", made := MagicMock())
    made.return_value.__enter__.return_value = made.return_value
    (listener,) = bind("127.0.0.1", 8000)
    assert made.call_count == 1
    assert listener.method_calls == [
        call.setsockopt(socket.SOL_SOCKET, -5, 1),
        call.bind(("127.0.0.1", 8000)),
    ]


def test_the_demo_keeps_to_its_own_database(product):
    product.env["DATABASE_URL"] = "postgres://nobody@127.0.0.1:1/real"
    with product.running("demo") as (url, printed, _):
        assert all(role in printed for role in ("viewer", "engineer", "manager", "manufacturer", "analyst", "admin"))
        assert "Synthetic data" in fetch(url)
    demo = sqlite3.connect(product.home / "demo" / "demo.sqlite3")
    units = "SELECT count(*) FROM population_unit WHERE NOT pending_transfer AND serial NOT LIKE 'SPARE-%'"
    # Beside those that are generated, Old Ferry has had seven and Salt Marsh four.
    assert demo.execute(units).fetchone() == (2000 + 7 + 4,)
    assert demo.execute("SELECT bands FROM reports_edition").fetchall() == [('[["46", "69"]]',)]
    demo.close()
    del product.env["DATABASE_URL"]
    assert product.run("user", "list").stdout == ""
    product.env["C57117_DEMO"] = "1"
    assert "demo" in product.run("serve", status=1).stderr


def test_first_run_for_one_utility(db, client):
    data = ACCOUNT | {"code": setup_code(), "use": "utility", "name": "East", "records_from": "1995"}
    assert "No transformers yet" in words(client.post("/setup/", data, follow=True))
    user = User.objects.get()
    assert (user.role, user.organisation.name, user.organisation.window) == ("manager", "East", "since 1995-01")
    assert client.post("/setup/", data | {"username": "second"}).status_code == 404


def test_first_run_joins_a_utility_that_was_added_by_command(cast, client):
    User.objects.all().delete()
    client.post("/setup/", ACCOUNT | {"code": setup_code(), "use": "utility", "name": "North"})
    assert (User.objects.get().organisation, User.objects.get().organisation.window) == (cast.north, "since 1950-01")


def test_first_run_offers_that_utility_only_to_whoever_has_the_code(cast, client):
    User.objects.all().delete()
    assert 'value="North"' in client.get("/setup/", {"code": setup_code()}).content.decode()
    for page in (client.get("/setup/", {"code": "guess"}), client.post("/setup/", {"code": "guess"})):
        assert "North" not in page.content.decode()


def test_first_run_for_a_pool(db, client):
    client.post("/setup/", ACCOUNT | {"code": setup_code(), "use": "pool"})
    assert (User.objects.get().role, Organisation.objects.count()) == ("admin", 0)


@pytest.mark.parametrize("wrong", [{"code": "guess"}, {"password_again": "another"}, {"name": ""}, {"use": ""}])
def test_a_faulty_first_run_makes_nothing(db, client, wrong):
    data = ACCOUNT | {"code": setup_code(), "use": "utility", "name": "East"}
    assert client.post("/setup/", data | wrong).status_code == 400
    assert not User.objects.exists() and not Organisation.objects.exists()
