from playwright.sync_api import expect

from tests.outage_log.support import CASE
from tests.support import command

LATER = """Event No,Equipment No,Substation,Trip Time,Restore Time,Outage Type,Cause
E-109,4005,North Fork,19/05/2022 01:33,19/05/2022 02:10,Forced,Upstream line fault
E-113,4002,Mill Road,27/12/2024 09:00,27/12/2024 09:20,Forced,Tree on the UPSTREAM circuit
"""


def test_a_log_is_reviewed_by_keyboard_and_a_rule_decides_the_next_file(cast, visit, tmp_path):
    type(cast.north).objects.filter(pk=cast.north.pk).update(records_from="2015-01")
    command("load", "population", CASE / "register.csv", "--org", "North")
    user = visit("engineer")
    page = user.page

    def upload(path):
        user.press("Fleet")
        user.follow("Outage log")
        user.follow("Import")
        page.locator("#id_file").set_input_files(path)
        user.press("Upload")
        if page.get_by_role("button", name="Preview", exact=True).count():
            user.press("Preview")
        user.press("Load it")

    def example1():
        page.goto("/reports/example1/?from=2015&to=2024")
        return page.locator(".summary").first

    upload(CASE / "log.csv")
    expect(page.locator("main")).to_contain_text("11 log entries created")
    expect(page.get_by_role("link", name="Review 11 log entries")).to_be_visible()
    expect(example1()).to_contain_text("No forced outages in 58.8 transformer-years")
    expect(example1()).to_contain_text("11 log entries in this period are unreviewed")

    page.goto("/")
    user.follow("11 log entries to review")
    user.audit()
    # The newest is first: E-111, E-110, then E-109.
    page.keyboard.type("jjr")
    user.fill({"Cause contains": "upstream"})
    user.press("Preview")
    expect(page.locator("main")).to_contain_text("It would decide 1 waiting entry")
    user.audit()
    user.press("Save the rule")

    references = page.locator("[data-entry]").all_inner_texts()
    keys = {"111": "o", "110": "w", "108": "a", "107": "f", "106": "e", "105": "f", "104": "f", "103": "w", "102": "p"}
    keys["101"] = "f"
    page.keyboard.type("".join(next(key for number, key in keys.items() if f"E-{number}" in row) for row in references))
    expect(page.get_by_role("link", name="This page is done")).to_be_focused(timeout=30_000)
    expect(page.get_by_role("link", name="Form 2", exact=True)).to_have_count(5)
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_contain_text("No entry is waiting")
    expect(example1()).to_contain_text("4 forced outages in 51.8 transformer-years: 7.73 % a year")

    (tmp_path / "later.csv").write_text(LATER)
    upload(tmp_path / "later.csv")
    page.goto("/log/?q=E-113")
    expect(page.locator("[data-entry]")).to_contain_text("By the rule: cause contains “upstream”")
    expect(example1()).not_to_contain_text("unreviewed")
