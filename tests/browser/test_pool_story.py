from django.utils import timezone
from playwright.sync_api import expect

from population.proposals import buyer_code
from tests.support import command, load


def test_from_a_makers_section_one_to_a_published_edition(visit, cast, tmp_path):
    year = timezone.localdate().year - 1
    command("org", "add", "East", "--kind", "utility", "--records-from", "1950")
    for utility, maker in (("South", "Bolt"), ("East", "Coil")):
        load(
            "population",
            utility,
            [{"manufacturer": maker, "serial": "1", "h_kv": 345, "mva": 300, "in_service": "1990"}],
        )
        command("returns", "confirm", utility, "--through", year)

    maker = visit("maker")
    maker.follow("Fill in a nameplate for a buyer")
    maker.fill({"buyer’s code": buyer_code(cast.north), "(2) Serial": "A-100", "(16) MVA": "270/360/450"})
    maker.page.get_by_role("group", name="H winding").get_by_label("Rated kV").fill("345")
    maker.audit()
    maker.press("Send to the buyer")
    maker.audit()

    utility = visit("manager")
    utility.follow("1 Section I from a manufacturer")
    utility.audit()
    utility.follow("A-100")
    utility.follow("Accept and add Section II")
    utility.fill({"(23) Station": "Hidden Valley", "(25) In-service": f"{year - 4}-01"})
    utility.press("Accept and save")
    utility.follow("Report a failure")
    utility.fill(
        {"(6) Failure date": f"{year}-03-02", "(7) Reason": "(1) Failure with forced outage", "(4) Material": True}
    )
    utility.press("Save")
    report = utility.page.url
    utility.follow("Attach files")
    utility.page.screenshot(path=tmp_path / "bushing.png")
    utility.page.get_by_label("Photos").set_input_files(tmp_path / "bushing.png")
    utility.audit()
    utility.press("Attach")
    assert utility.page.locator(".thumbnail").evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    utility.follow("Invite the manufacturer")
    utility.press("Send the invitation")

    maker.page.goto("/")
    maker.follow("1 failure needs your view")
    maker.follow(f"{year}-03-02")
    expect(maker.page.locator("main")).not_to_contain_text("Hidden Valley")
    maker.follow("Agree or dispute")
    maker.fill({"(18) Lightning": True, "comment": "The arrester had failed."})
    maker.audit()
    maker.press("Dispute")

    utility.page.goto(report)
    expect(utility.page.locator("#concurrence")).to_contain_text("Acme disputes the causes")
    expect(utility.page.locator("dt:has-text('(16)') + dd")).to_have_text("No (the manufacturer’s answer)")
    utility.audit()
    utility.page.goto("/")
    utility.follow("1 return is due")
    utility.fill({"complete through": str(year)})
    utility.press("Confirm")
    utility.audit()

    analyst = visit("analyst")
    analyst.follow("Preview a new edition")
    analyst.audit()
    analyst.press("Publish")
    expect(analyst.page.get_by_role("heading", level=1)).to_have_text(f"Industry edition, {year - 9} to {year}")

    # Ten years each for South and East, and five for North: one failure in 25.
    utility.press("Reports")
    utility.follow("Industry editions")
    utility.follow(f"{year - 9} to {year}")
    expect(utility.page.locator(".summary").first).to_contain_text("would have had 0.2 forced outages. They had 1.")
    expect(utility.page.locator("main")).to_contain_text("One forced outage in 25.0 transformer-years")
    utility.audit()
    with utility.page.expect_download() as download:
        utility.follow("Download PDF")
    assert download.value.path().read_bytes().startswith(b"%PDF")
