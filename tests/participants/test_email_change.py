import re
import time

import pytest

from participants.models import User
from tests.support import PASSWORD, words

PAGE = "/accounts/email/"


@pytest.fixture
def browser(cast, client, settings):
    settings.SENDS_MAIL, settings.PUBLIC_URL = True, "https://pool.example"
    client.post("/accounts/login/", {"login": "engineer", "password": PASSWORD})
    return client


def address():
    return User.objects.get(username="engineer").email


def link_for(browser, mailoutbox, new):
    assert browser.post(PAGE, {"email": new}).status_code == 302 and mailoutbox[-1].to == [new]
    return re.search(r"https://pool.example(\S+)", mailoutbox[-1].body)[1]


def test_a_new_address_takes_effect_once_its_link_is_used(browser, mailoutbox, django_capture_on_commit_callbacks):
    older, link = (link_for(browser, mailoutbox, f"{name}@example.org") for name in ("typo", "new"))
    assert "new@example.org" in words(browser.get(link)) and address() == "engineer@example.org"
    with django_capture_on_commit_callbacks(execute=True):
        browser.post(link)
    assert address() == "new@example.org" and mailoutbox[-1].to == ["engineer@example.org"]
    assert [browser.post(each).status_code for each in (link, older)] == [404, 404]


def test_the_link_works_only_for_its_account_and_for_a_day(browser, mailoutbox, signed_in, monkeypatch):
    link = link_for(browser, mailoutbox, "new@example.org")
    assert signed_in("manager").post(link).status_code == 404
    assert signed_in("stranger").post(link).url.startswith("/accounts/login/")
    monkeypatch.setattr("django.core.signing.time", type("Later", (), {"time": lambda: time.time() + 86_401}))
    assert browser.post(link).status_code == 404 and address() == "engineer@example.org"


def test_no_link_is_needed_to_remove_an_address_or_without_mail(browser, mailoutbox, settings):
    browser.post(PAGE, {"email": ""})
    assert address() == ""
    settings.SENDS_MAIL = False
    browser.post(PAGE, {"email": "new@example.org"})
    assert address() == "new@example.org" and not mailoutbox


def test_a_link_that_cannot_be_sent_changes_nothing(browser, monkeypatch):
    monkeypatch.setattr("participants.email_change.mail_link", lambda *letter: False)
    assert "could not be sent" in words(browser.post(PAGE, {"email": "new@example.org"}))
    assert address() == "engineer@example.org"
