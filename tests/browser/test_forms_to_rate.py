import pytest
from playwright.sync_api import expect

from failures.models import Failure
from tests.support import load_ledger_cases, unit


def test_an_engineer_fills_both_forms_sees_the_rate_change_and_downloads_it(visit):
    user = visit("engineer")
    page = user.page
    user.audit()
    user.follow("Add a transformer")
    other = page.locator("#id_cooling_other")
    expect(other).to_be_hidden()
    user.fill(
        {"(1) Manufacturer": "Acme", "(2) Serial number": "00417", "(15) Cooling": "(9) Other", "(3) Impulse": True}
    )
    other.fill("KNAN")
    page.get_by_role("group", name="H winding").get_by_label("Rated kV").fill("230")
    user.fill(
        {"(16) MVA": "30/40/50/56", "(23) Station": "North Fork", "(25) In-service": "01/1980", "(29) Removed": "1970"}
    )
    user.press("Save")
    expect(page.locator("#div_id_removed")).to_contain_text("before the in-service date")
    expect(other).to_have_value("KNAN")
    user.audit()
    user.fill({"(29) Removed": "01/2000"})
    page.get_by_label("(29) Removed").press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("North Fork")
    expect(page.locator(".lead-in")).to_contain_text("Acme 00417")
    unit_page = page.url

    # With no failures in 20 years the limit is 2.9957 / 20.
    user.press("Reports")
    user.follow("All reports")
    user.follow("Example 1")
    expect(page.locator(".summary")).to_contain_text("no worse than 15.0 % a year")

    page.goto(unit_page)
    user.follow("Report a failure")
    user.fill(
        {"(6) Failure date": "1995-06-10", "(7) Reason": "(1) Failure with forced outage", "(18) Lightning": True}
    )
    user.fill({"(5) H winding": True, "(19) LTC": True, "(15.4) Total": "12", "Details": "Flashover in a storm."})
    user.audit()
    user.press("Save")
    expect(page.locator(".verdict")).to_contain_text("Counts toward the failure rate")

    # With one, it is 4.7439 / 20.
    user.follow("See the rate")
    expect(page.locator(".summary")).to_contain_text(
        "5.00 % a year. With 95 % confidence, the rate is no worse than 23.7 %"
    )
    assert page.locator("img.chart").evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    user.fill({"From": "1990"})
    user.press("Update")
    assert "from=1990" in page.url
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert "\n230,1,10,1,0.1,0.4743" in download.value.path().read_text(encoding="utf-8-sig")


@pytest.mark.parametrize("width", [1280, 375])
def test_no_page_has_a_serious_accessibility_finding(visit, cast, width):
    load_ledger_cases("North")
    transformer, failure = unit("L12").get_absolute_url(), Failure.objects.first().get_absolute_url()
    visit(None, width).audit()
    user = visit("manager", width)
    for url in (
        "/", "/units/?state=1", transformer, f"{transformer}install/", f"{transformer}edit/", "/failures/", failure,
        "/deenergizations/", "/reports/", "/reports/example2/", "/reports/rates/?by=period&then_by=cause",
        "/reports/example1/records/", f"/organisations/{cast.north.uid}/",
    ):  # fmt: skip
        assert user.page.goto(url).status == 200
        user.audit()
