"""The README's path, with its sample files."""

from playwright.sync_api import expect
from pypdf import PdfReader

from participants.first_run import setup_code
from tests.support import PASSWORD, ROOT

SAMPLE = ROOT / "fixtures" / "sample"


def test_from_an_empty_installation_to_the_fleet_reviews_pdf(browse):
    user = browse(None)
    page, main = user.page, user.page.locator("main")

    def upload(step, name):
        page.goto("/")
        user.follow(step)
        page.locator("#id_file").set_input_files(SAMPLE / name)
        user.press("Upload")
        user.press("Preview")
        user.press("Load it")

    page.goto(f"/setup/?code={setup_code()}")
    user.fill({"Name of the utility": "My utility", "Username": "first", "E-mail address": "first@example.org"})
    for field in page.locator("input[type=password]").all():
        field.fill(PASSWORD)
    user.press("Create the account")
    expect(main).to_contain_text("First steps")
    user.audit()

    upload("Import the register", "population.csv")
    expect(main).to_contain_text("45 units created")

    user.follow("Set the records window")
    user.fill({"Failures recorded since": "2010-01"})
    user.press("Save")

    upload("Import your outage log", "log.csv")
    expect(main).to_contain_text("14 log entries created; 1 set aside")
    user.follow("Review 14 log entries")
    page.keyboard.type("a" * 14)
    expect(page.get_by_role("link", name="This page is done")).to_be_focused(timeout=30_000)

    # 43 positions served for 16 years, less the 2.03 years since a scrapping on 2023-12-19. 6 / 685.97 is 0.87 %.
    page.goto("/reports/example1/?to=2025")
    expect(page.locator(".summary").first).to_contain_text("6 forced outages in 686.0 transformer-years: 0.87 % a year")

    upload("Import your oil results", "oil.csv")
    expect(main).to_contain_text("30 oil samples created")
    user.follow("See the oil watch list")
    expect(page.locator(".oil-row").first).to_contain_text("Harbour")
    user.fill({"Proposes red": True})
    user.press("Accept ticked colours")

    page.goto("/")
    expect(main).not_to_contain_text("First steps")
    user.follow("9 colours from oil results to decide")
    user.press("Accept all 9")
    expect(main).to_contain_text("Every proposed colour has been decided")
    user.press("Reports")
    user.follow("Fleet review")
    user.audit()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    text = " ".join(word for sheet in PdfReader(download.value.path()).pages for word in sheet.extract_text().split())
    assert "My utility" in text and "unreviewed" not in text
    assert "Of 6 forced outages counted" in text
    assert "7 major failures" in text  # Those six and the scheduled repair each lasted over seven days.
    assert "red for 1 of the 10 units with a colour on record" in text
    assert "Harbour T2 (Invented Coil IC-7619) heads the risk list" in text and "Not stated" not in text
