import pytest

from tests.support import load


@pytest.mark.parametrize("width", [1280, 375])
def test_a_red_assessment_lifts_a_unit_to_the_top(visit, width):
    years = {"Old": 1984, "Middle": 1987, "Young": 1990}
    load("population", "North", [{"serial": name, "in_service": year} for name, year in years.items()])
    found = {"assessed": "2020", "condition": "green", "consequence": 10**6, "importance": 5}
    load("assessments", "North", [{"serial": name, "electrical": year - 1983, **found} for name, year in years.items()])
    engineer = visit("engineer", width)

    def order():
        return engineer.page.locator("tbody th a").all_inner_texts()

    engineer.page.goto("/risk/")
    assert order() == ["Acme Old", "Acme Middle", "Acme Young"]
    engineer.follow("Acme Young")
    engineer.follow("Record an assessment")
    engineer.audit()
    engineer.fill({"Condition": "Red (unacceptable)"})
    engineer.press("Save")
    assert "Red" in engineer.page.locator("#condition").inner_text()
    engineer.audit()
    engineer.follow("See the working")
    engineer.audit()
    engineer.page.go_back()
    engineer.follow("Ranked fleet")
    assert order() == ["Acme Young", "Acme Old", "Acme Middle"]
    for tab in ("Weighted aspects", "Check the tests", "Parameters", "Assessments"):
        engineer.audit()
        engineer.follow(tab)
    engineer.audit()

    maker = visit("maker", width)
    maker.page.goto("/units/")
    maker.follow("Young")
    assert "assessment" not in maker.page.content().lower()
    rival = visit("rival", width)
    assert rival.page.goto(maker.page.url).status == 404
    rival.page.goto("/risk/")
    assert "Acme" not in rival.page.content()
