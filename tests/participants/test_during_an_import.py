"""Signing in, reading and previews while another connection holds SQLite's write lock, as an import does."""

import sqlite3
import threading
from contextlib import closing, contextmanager

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.auth.hashers import MD5PasswordHasher
from django.db import connection

from c57117.settings import accounts
from participants.models import Organisation, User
from tests.participants.provider import mock_provider
from tests.participants.support import code_for, give_totp, sign_in, who
from tests.participants.test_single_sign_on import by_sso, connect
from tests.support import PASSWORD, load

pytestmark = pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite has one lock for all writers")


@pytest.fixture(autouse=True)
def as_in_production(transactional_db, settings, tmp_path):
    settings.CACHES = {"default": accounts.CACHES["default"] | {"LOCATION": str(tmp_path / "sessions")}}
    settings.SESSION_ENGINE = accounts.SESSION_ENGINE


@contextmanager
def locked():
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as other:
        other.execute("BEGIN IMMEDIATE")
        yield
    for thread in threading.enumerate():
        if thread.name == "write_when_free":
            thread.join()


def test_passwords_pages_and_limits(cast):
    weak = MD5PasswordHasher().encode(PASSWORD, "salt")
    User.objects.filter(username="manager").update(password=weak)
    with locked():
        browser = sign_in("manager").client
        for page in ("/", "/units/", "/spares/new/", "/fmea/new/", f"/members/{cast.viewer.uid}/"):
            assert browser.get(page).status_code == 200, page
        browser.post("/accounts/logout/")
        assert who(browser) is None
        assert [sign_in("viewer", "wrong").status_code for _ in range(6)] == [400] * 5 + [429]
    assert User.objects.get(username="manager").last_login
    assert who(sign_in("manager").client) == "manager" and User.objects.get(username="manager").password != weak


def test_the_second_step_and_a_recovery_code_that_works_once(cast):
    secret, recovery = give_totp(cast.engineer)

    def second_step(code):
        first = sign_in("engineer")
        return first.client.post(first.url, {"code": code}).status_code, who(first.client)

    with locked():
        assert second_step("wrong") == (400, None)
        for code in (code_for(secret), recovery[0]):
            assert [second_step(code), second_step(code)] == [(302, "engineer"), (400, None)]
    assert Authenticator.objects.get(type="recovery_codes").wrap().get_unused_codes() == recovery[1:]
    assert not Authenticator.objects.filter(last_used_at=None).exists()


def test_single_sign_on(cast, settings):
    with mock_provider(settings):
        connect("engineer")
        with locked():
            assert who(by_sso().client) == "engineer"


def test_a_preview_needs_no_write_lock_even_for_a_new_manufacturer(cast):
    load("population", "North", [{"serial": "1", "in_service": "1990"}])
    rows = [{"manufacturer": name, "serial": "1", "in_service": "1990", "mva": "30"} for name in ("Acme", "Zed", "Yew")]
    with locked():
        printed = "".join(load("population", "North", rows, "--dry-run"))
    assert "2 units created" in printed and "1 unit changed" in printed
    assert not Organisation.objects.named("Zed").exists()
