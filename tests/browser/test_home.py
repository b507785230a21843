from playwright.sync_api import expect

from tests.support import load


def test_the_home_page_fills_in_its_forecast_and_its_search_opens_a_unit(visit):
    user = visit("manager", 375)
    page, main = user.page, user.page.locator("main")
    expect(main).to_contain_text("First steps")
    user.audit()
    load("population", "North", [{"serial": "A", "station": "Mill Road", "user_id": "T1", "in_service": 1990}])
    load("failures", "North", [{"serial": "A", "failure_date": 2001, "reason": 1}])
    with page.expect_response("**/home/forecast/"):
        page.reload()
    expect(main).to_contain_text("of the 1 transformer that the forecast covers")
    user.audit()
    box = page.get_by_label("Find a record")
    box.fill("mill")
    box.press("Enter")
    expect(main).to_contain_text("1 failure")
    user.audit()
    box.fill("mill road t1")
    box.press("Enter")
    page.wait_for_url("**/units/*/")
