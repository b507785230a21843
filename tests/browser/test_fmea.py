import pytest
from playwright.sync_api import expect

from tests.planning.mechanisms.conftest import add_fleet
from tests.support import unit


@pytest.mark.parametrize("width", [1280, 390])
def test_from_a_mechanism_to_a_scored_worksheet(visit, width):
    add_fleet()
    url = unit("North0").get_absolute_url()
    engineer = visit("engineer", width)
    page = engineer.page
    page.goto(url)
    page.get_by_text("Wear-out mechanisms and their tests").click()
    expect(page.get_by_role("region", name="Wear-out mechanisms reached")).to_contain_text("Coking")
    engineer.audit()
    engineer.follow("All failure mechanisms")
    page.get_by_role("search").get_by_label("Search").last.fill("coking")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="1 of 87 mechanisms")).to_be_visible()
    engineer.audit()
    engineer.follow("Fault trees")
    engineer.audit()

    page.get_by_role("link", name="Worksheets", exact=True).click()
    engineer.follow("New worksheet")
    engineer.fill({"Name": "Fleet", "From": "2000", "To": "2009"})
    page.get_by_label("The EPRI catalogue").uncheck()
    engineer.audit()
    engineer.press("Save")
    engineer.follow("Score the rows")
    engineer.fill({"Severity, row 31": "7", "Detection, row 31": "40"})
    engineer.press("Save")
    engineer.audit()
    engineer.fill({"Detection, row 31": "4"})
    engineer.press("Save")
    # 5 LTC failures in 1,000 years score 8.
    first = page.locator(".fmea tbody tr").first
    expect(first).to_contain_text("224")
    engineer.audit()

    engineer.follow("Diverter switch does not transfer the load")
    engineer.fill({"Action": "Fit vacuum interrupters"})
    engineer.audit()
    engineer.press("Save")
    expect(first).to_contain_text("KTH 3.7; yours: action")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    assert download.value.suggested_filename.startswith("fmea-fleet-")
    first.get_by_role("link", name="8", exact=True).click()
    expect(page.get_by_role("link", name="Form 2 reports (5)")).to_be_visible()
