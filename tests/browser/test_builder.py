from playwright.sync_api import expect

from tests.support import load_ledger_cases


def test_a_report_is_built_with_a_filter_and_saved(visit):
    load_ledger_cases("North")
    user = visit("engineer")
    user.press("Reports")
    user.follow("All reports")
    user.follow("by anything else")
    user.fill({"Group by": "Age (years)", "Then by": "—", "From": "1984", "To": "1990"})
    user.page.get_by_text("Filters and more options").click()
    user.fill({"Add a condition": "Voltage class (kV)", "Value": "230"})
    user.audit()
    user.press("Update")
    expect(user.page.locator(".summary")).to_contain_text("8 forced outages in 44.7 transformer-years")
    user.fill({"Name": "230 kV by age"})
    user.press("Save")
    user.press("Reports")
    user.follow("All reports")
    user.follow("230 kV by age")
    expect(user.page.locator(".stated")).to_contain_text("Voltage class (kV) = 230")
