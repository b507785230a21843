import pytest
from playwright.sync_api import expect

from tests.support import load

RESULTS = """Oil analysis results

Serial No;Sample date;Hydrogen;Methane;Ethylene (ppm);Acetylene;Furfural
Young;25/01/2021;20;60;200;<1;120
Young;25/01/2022;35;90;300;<1;
Young;25/01/2023;38,5;150;400;ND;180
Old;25/01/2023;12;4;3;<1;90
"""


@pytest.mark.parametrize("width", [1280, 375])
def test_a_laboratory_file_leads_to_a_red_unit_and_an_action(visit, width, tmp_path):
    units = {"Old": 1960, "Young": 1990}
    load("population", "North", [{"serial": name, "in_service": year} for name, year in units.items()])
    (tmp_path / "laboratory.csv").write_text(RESULTS, encoding="cp1252")
    engineer = visit("engineer", width)
    page, rows = engineer.page, engineer.page.locator(".oil-row")

    page.goto("/oil/")
    engineer.follow("Import your laboratory’s spreadsheet")
    page.locator("#id_file").set_input_files(tmp_path / "laboratory.csv")
    engineer.press("Upload")
    engineer.press("Preview")
    engineer.fill({"ppb": True})
    engineer.press("Use these answers")
    engineer.press("Load it")

    page.goto("/")
    engineer.follow("newly at oil status 3")
    expect(rows).to_have_count(1)
    expect(rows).to_contain_text("Ethylene 400 ppm, limit 125, rising 100 a year")
    engineer.audit()
    engineer.follow("Decide for Acme Young")
    engineer.audit()
    engineer.follow("Cancel")
    engineer.fill({"Proposes red": True})
    engineer.press("Accept ticked colours")
    expect(rows).to_contain_text("Red on record")

    page.goto("/risk/")
    expect(page.locator("tbody th a").first).to_contain_text("Young")

    page.goto("/oil/")
    engineer.follow("Add an action")
    engineer.fill({"What": "Sample again"})
    engineer.press("Save")
    page.goto("/oil/")
    expect(page.locator(".oil-divider")).to_contain_text("In hand")
    engineer.audit()
    engineer.follow("Sample again")
    engineer.follow("Close")
    engineer.press("Save")
    page.goto("/oil/")
    expect(rows).to_contain_text("Add an action")
    expect(page.locator(".oil-divider")).to_have_count(0)
