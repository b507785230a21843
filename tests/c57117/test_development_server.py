import shutil
from urllib.error import HTTPError

import pytest
from django.core.management import CommandError
from django.core.management.commands import runserver

from tests.c57117.test_serving import fetch
from tests.support import command


def test_runserver_shows_debug_pages_for_the_demo_s_data_alone(product, sqlite_template):
    (product.home / "demo").mkdir(parents=True)
    shutil.copy(sqlite_template, product.home / "demo" / "demo.sqlite3")
    # An account in the demo's database saves the time that generating its pool would take.
    product.env["C57117_DEMO"] = "1"
    product.run("user", "add", "admin", "--role", "admin")
    del product.env["C57117_DEMO"]
    with product.running("runserver", "0", "--noreload") as (url, printed, _):
        assert url.startswith("http://127.0.0.1:") and "admin" in printed
        assert "Sign in" in fetch(url) and "--ink" in fetch(f"{url}/static/c57117/site.css")
        with pytest.raises(HTTPError) as missing:
            fetch(f"{url}/nothing/")
        assert b"DEBUG = True" in missing.value.read()
    assert not (product.home / "c57117.sqlite3").exists()


@pytest.mark.parametrize(
    ("demo", "address", "message"), [(True, "0.0.0.0:8000", "this computer only"), (False, "8000", "its own settings")]
)
def test_runserver_refuses_other_computers_and_real_records(settings, monkeypatch, demo, address, message):
    monkeypatch.setattr(runserver.Command, "run", lambda *_, **__: pytest.fail("It would have listened."))
    settings.DEBUG, settings.DEMO = True, demo
    with pytest.raises(CommandError, match=message):
        command("runserver", address)
