import pytest
from playwright.sync_api import expect

from planning.spares.models import Basis, Group
from tests.planning.spares.conftest import add_fleet, today  # noqa: F401


@pytest.mark.usefixtures("today")
@pytest.mark.parametrize("width", [1280, 390])
def test_from_a_fleet_to_a_recommended_stock(visit, width):
    add_fleet()
    planner = visit("engineer", width)
    page = planner.page
    if width < 992:
        planner.press("Menu")
    planner.press("Planning")
    planner.follow("Spares")
    planner.audit()
    planner.follow("Set up 69/12 kV, 10 MVA")
    planner.audit()
    planner.fill({"Spares on order": "3"})
    planner.press("Save and see the plan")
    # 6 failures in 378 unit-years, 34 units and 18 months: the negative binomial reaches 95 % at a demand of 3.
    expect(page.locator(".verdict")).to_contain_text("As a second opinion, the group’s own history gives 4.")
    Group.objects.update(basis=Basis.HISTORY)
    page.reload()
    expect(page.locator(".verdict")).to_contain_text("Keep 4 spares for 2021")
    expect(page.locator(".verdict")).to_contain_text("1 short")
    page.wait_for_function("() => [...document.querySelectorAll('img.chart')].every(each => each.naturalWidth)")
    planner.audit()

    planner.fill({"Service level": "90"})
    planner.press("Try")
    expect(page.locator(".verdict")).to_contain_text("Keep 3 spares")
    assert Group.objects.get().service_level == 95
    asked = []
    page.on("dialog", lambda dialog: asked.append(dialog.message))
    planner.fill({"Service level": "99"})
    planner.press("Save these choices")
    assert len(asked) == 1 and "not applied" in asked[0]
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    assert download.value.suggested_filename == "spares-69-12-kv-10-mva-2020-07-01.pdf"
    page.locator(".lead-in").get_by_role("link", name="Spares").click()
    expect(page.get_by_role("region", name="Groups")).to_contain_text("Covered")
    planner.audit()
