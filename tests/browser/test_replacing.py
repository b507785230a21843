import pytest
from playwright.sync_api import expect

from tests.planning.spares.conftest import DESIGN, add_spares
from tests.support import load, unit


@pytest.mark.parametrize("width", [1280, 390])
def test_replacing_a_failed_unit_and_taking_it_back(visit, live_server, width):
    load("population", "North", [{"serial": "old", "station": "Elm", "user_id": "T1", **DESIGN}])
    load("failures", "North", [{"serial": "old", "failure_date": "2020-02-20", "reason": 1}])
    add_spares("kept")
    add_spares("other", x_kv=4.16)
    address = live_server.url + unit("old").get_absolute_url()
    engineer = visit("engineer", width)
    page = engineer.page
    page.goto(address)
    engineer.follow("Replace this unit")
    expect(page.get_by_label("Serial number")).to_be_hidden()
    engineer.fill({"A new unit": True})
    expect(page.get_by_label("Serial number")).to_be_visible()
    engineer.audit()
    engineer.fill({"Acme kept": True, "It was scrapped": True, "Why it was replaced": "Forced outage, 2020-02-20"})
    engineer.fill({"Old unit removed": "2020-02-21", "Its successor energized": "5 Mar 2020"})
    engineer.press("Replace the unit")
    expect(page.locator("h1")).to_have_text("Elm T1")
    expect(page.locator("main")).to_contain_text("days to replace are 14")
    engineer.audit()
    engineer.press("Take it back")
    expect(page.locator("main")).to_contain_text("Acme kept is a spare in stock again")
