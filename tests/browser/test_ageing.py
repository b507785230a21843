import pytest
from playwright.sync_api import expect

from tests.support import load, unit


@pytest.mark.parametrize("width", [1280, 375])
def test_from_a_units_page_to_its_three_figures(visit, width):
    load("population", "North", [{"serial": "1", "in_service": "1995"}])
    engineer = visit("engineer", width)
    page = engineer.page
    page.goto(unit("1").get_absolute_url())
    page.locator("summary", has_text="Ageing and lifetime").click()
    expect(page.locator("#ageing")).to_contain_text("Not assessed")

    engineer.follow("Upload hot spots")
    file = {"name": "day.csv", "mimeType": "text/csv", "buffer": b"hours,hot_spot\n8,110\n2,-999\n16,86\n"}
    page.set_input_files("#id_file", file)
    engineer.fill({"Paper": "(1) Kraft"})
    engineer.press("Upload")
    expect(page.locator("main")).to_contain_text("say on which day")
    engineer.audit()
    page.set_input_files("#id_file", file)
    engineer.fill({"First day": "2020-06-01"})
    engineer.press("Upload")
    expect(page.locator("#paper")).to_contain_text("No ageing is counted for 2 h")

    engineer.follow("Add a stress or remedy")
    engineer.fill({"What happened": "Close-in fault", "Effect": "(1) Consumed life", "Years": "4"})
    engineer.press("Save")
    engineer.follow("Enter the design life")
    engineer.fill({"Distribution": "(2) Normal", "Typical": "60", "Standard deviation": "10"})
    engineer.audit()
    engineer.press("Save")
    engineer.audit()

    page.goto(unit("1").get_absolute_url())
    for figure in ("36 h", "60 years", "At an age of"):
        expect(page.locator("#ageing")).to_contain_text(figure)
    engineer.follow("Inputs and working of ageing")
    engineer.press("Withdraw the series day.csv")
    expect(page.locator("#paper")).to_contain_text("Not assessed")
