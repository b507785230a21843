"""Units that come and go. The figures are worked by hand in tests/cases/succession."""

import re

import pytest
from playwright.sync_api import expect

from tabular.partial_date import PartialDate
from tests.support import CASES

CASE = CASES / "succession"


@pytest.fixture
def user(cast, visit):
    cast.north.records_from = PartialDate(2010, 1)
    cast.north.save()
    return visit("engineer")


def upload(user, kind, name):
    user.page.goto(f"/imports/?kind={kind}")
    user.page.locator("#id_file").set_input_files(CASE / name)
    user.press("Upload")


def load(user, kind, name):
    upload(user, kind, name)
    main = user.page.locator("main")
    expect(main.get_by_role("button", name=re.compile("^(Preview|Load it)$")).first).to_be_visible()
    if main.get_by_role("button", name="Preview", exact=True).count():
        user.press("Preview")
    user.press("Load it")
    expect(main.get_by_role("button", name="Undo this import")).to_be_visible()


def total(user, first, last):
    """The last row of Example 1 for these years, by its headings."""
    user.page.goto(f"/reports/example1/?from={first}&to={last}")
    table = user.page.locator("table.figures").first
    headings = table.locator("thead th").all_text_contents()
    cells = table.locator("tr").last.locator("th, td").all_text_contents()
    return {" ".join(heading.split()): cell.strip() for heading, cell in zip(headings, cells, strict=True)}


def search(user, text):
    box = user.page.get_by_placeholder("Find a record")
    box.fill(text)
    box.press("Enter")
    expect(user.page.locator("h1")).to_contain_text(text)


def test_todays_register_and_a_log(user):
    page = user.page
    main = page.locator("main")
    load(user, "population", "register.csv")
    load(user, "log", "log.csv")
    user.follow("Review 4 log entries")
    page.keyboard.type("ffff")
    expect(page.get_by_role("link", name="This page is done")).to_be_focused(timeout=30_000)
    before = total(user, 2010, 2019)
    assert (before["Transformers"], before["Service years"], before["Forced outages"]) == ("4", "19.8", "1")

    page.goto("/quality/outside-installation/")
    user.follow("See the earlier units on offer")
    expect(main).to_contain_text("2 positions to settle")
    expect(main).not_to_contain_text("Oak T4")
    user.audit()
    user.press("Add 2 earlier units")
    expect(main).to_contain_text("2 earlier units added")
    user.audit()

    after = total(user, 2010, 2019)
    assert (after["Transformers"], after["Service years"], after["Forced outages"]) == ("6", "31.0", "4")
    expect(main).to_contain_text("4 forced outages in 31.0 transformer-years")
    user.audit()

    search(user, "Oak")
    main.get_by_role("link", name="Oak", exact=True).first.click()
    expect(page.locator("#position-1 tbody th a")).to_have_text(["Earlier unit", "Cedar 901"])
    expect(page.locator("#position-2 tbody th a")).to_have_text(["Cedar 902"])
    user.audit()
    page.set_viewport_size({"width": 390, "height": 800})
    user.audit()
    user.follow("Cedar 901")
    expect(page.locator(".neighbours")).to_contain_text("Earlier unit, until 2017-01-01")
    user.audit()


def test_the_next_register(user):
    page = user.page
    main = page.locator("main")
    load(user, "population", "register-2019.csv")
    upload(user, "population", "register-2022.csv")
    expect(main).to_contain_text("Is this your whole fleet?")
    user.fill({"Yes: also work out what was replaced": True, "On which date was it complete?": "2022-01-01"})
    user.audit()
    user.press("Preview")

    expect(main).to_contain_text("Another serial, with the same date")
    expect(main.get_by_role("button", name="Load it")).to_have_count(0)
    user.audit()
    user.fill({"The same unit: its serial was corrected": True})
    user.press("Use these answers")
    user.press("Load it")
    expect(main.get_by_role("button", name="Undo this import")).to_be_visible()
    expect(page.locator(".tally li")).to_have_text(
        ["0 new", "1 replaced", "1 moved", "0 renamed", "1 corrected", "1 gone"]
    )
    user.audit()

    assert total(user, 2022, 2022)["Transformers"] == "4"
    assert total(user, 2020, 2022)["Service years"] == "14.0"

    search(user, "Elm")
    main.get_by_role("link", name="Elm", exact=True).first.click()
    expect(page.locator(".succession tbody tr")).to_have_text(
        [
            re.compile(r"Alder 100.*1980-01-01\s+2020-04-01", re.DOTALL),
            re.compile(r"Cedar 900.*2020-04-01\s+Today", re.DOTALL),
            re.compile(r"Alder 101.*1981-01-01\s+2022-01-01\s+assumed", re.DOTALL),
            re.compile(r"No unit on record"),
        ]
    )
    search(user, "Ash T4")
    expect(main).to_contain_text("Birch 201 · In service · formerly at Ash T4")
    user.audit()
    user.follow("Yew T5")
    expect(page.locator("#timeline")).to_contain_text("2021-07-01")
    search(user, "Fir T6")
    expect(main).to_contain_text("Birch 0069A")
