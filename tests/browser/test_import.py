from datetime import date

from playwright.sync_api import expect

from exchange.importing import background
from population.models import Unit
from tests.exchange.importing.support import workbook

REGISTER = [
    ["Transformer register"],
    [],
    ["MFR", "S/N", "Substation", "HV (V)", "Kind of unit", "First day", "Retired", "Paint"],
    ["Müller Trafo", "00417", "Río Claro", 230000, "step-down", date(1984, 3, 1), "n/a", "grey"],
    ["MÜLLER TRAFO", "12E3", "North Fork", 138000, "power", "Oct-79", "01/07/1988", "green"],
    ["Example Works", 77, "North Fork", 500000, "auto", 1986, "-", "grey"],
    ["Total", 3],
]


def test_a_messy_workbook_becomes_example_1_and_is_undone(visit, settings, monkeypatch, tmp_path):
    # As with a large file: every step goes through the page that shows progress.
    settings.BACKGROUND_WORK = True
    monkeypatch.setattr(background, "WAIT_SECONDS", 0)
    expect.set_options(timeout=30_000)
    (tmp_path / "register.xlsx").write_bytes(workbook(Cover=[["Printed in January"]], Units=REGISTER))
    user = visit("engineer")
    page, heading = user.page, user.page.get_by_role("heading", level=1)
    user.follow("Import the register")
    page.locator("#id_file").set_input_files(tmp_path / "register.xlsx")
    user.audit()
    user.press("Upload")

    expect(heading).to_have_text("Match the columns")
    expect(page.get_by_label("S/N")).to_have_value("serial")
    user.fill({"Kind of unit": "(5) Type", "First day": "(25) In-service date"})
    user.audit()
    user.press("Preview")

    expect(page.locator(".verdict")).to_contain_text("2 rows refused")
    user.fill({"Day first": True, "Suggested: Power transformer": True})
    user.audit()
    user.press("Use these answers")
    expect(page.locator(".verdict")).to_contain_text("3 units created, 3 installations created.")
    assert not Unit.objects.exists()
    user.press("Load it")
    expect(heading).to_have_text("Loaded")
    loaded = page.url

    user.follow("See the failure rate")
    user.fill({"From": "1984", "To": "1990"})
    user.press("Update")
    # 82, 54 and 60 months.
    expect(page.locator("tfoot").first).to_contain_text("All316.30")

    page.goto(loaded)
    user.press("Undo this import")
    expect(heading).to_have_text("Undone")
    assert not Unit.objects.exists()
