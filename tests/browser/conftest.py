import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.db import connections
from playwright.sync_api import sync_playwright

from tests.support import PASSWORD, lacking

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


class Visitor:
    """One person's browser. It collects script errors and accessibility findings as it goes."""

    def __init__(self, page):
        self.page, self.findings = page, []
        page.on("pageerror", lambda error: self.findings.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and self.findings.append(line.text))
        page.on("dialog", lambda dialog: dialog.accept())

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()
        self.page.wait_for_load_state()

    def follow(self, name):
        self.page.get_by_role("link", name=name).first.click()
        self.page.wait_for_load_state()

    def fill(self, fields):
        for label, value in fields.items():
            exact = self.page.get_by_label(label, exact=True)
            field = (exact if exact.count() else self.page.get_by_label(label)).first
            if value is True:
                field.check()
            elif field.evaluate("element => element.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)

    def audit(self):
        for violation in Axe().run(self.page).response["violations"]:
            if violation["impact"] in ("serious", "critical"):
                self.findings.append(f"{self.page.url}: {violation['id']}: {violation['nodes'][0]['html']}")
        if self.page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            self.findings.append(f"{self.page.url}: wider than the window")


@pytest.fixture
def visit(live_server, cast, browse):
    """visit("engineer") opens Chromium and signs in as that member of the cast."""
    return browse


@pytest.fixture
def browse(live_server, monkeypatch):
    """browse(None) opens Chromium on an installation that is still empty."""
    names = ("chromium", "chromium-browser", "google-chrome")
    program = os.environ.get("C57117_TEST_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not program:
        lacking("Chromium", "put it on PATH, or set C57117_TEST_CHROMIUM to the program")
    # Playwright runs an event loop in this thread, which Django would take for asynchronous code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    visitors = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)

        def open_as(name, width=1280):
            visitor = Visitor(browser.new_page(base_url=live_server.url, viewport={"width": width, "height": 900}))
            visitors.append(visitor)
            visitor.page.goto("/")
            if name:
                visitor.fill({"Username": name, "Password": PASSWORD})
                visitor.press("Sign in")
            return visitor

        yield open_as
        browser.close()
        # Under the event loop, Django gives this thread a second connection, which is out of reach once the loop ends.
        connections.close_all()
    assert [finding for visitor in visitors for finding in visitor.findings] == []
