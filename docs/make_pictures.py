"""Make the manual's pictures in docs/pictures, from a fresh demo that is thrown away afterwards."""

import io
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Locator, Page, expect, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "docs" / "pictures"
WIDTH, HEIGHT = 1200, 760
MAX_WAIT_MS = 120_000
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def home(page: Page) -> None:
    """Make the window just tall enough for the page's three answers."""
    page.goto("/")
    settle(page)
    last = page.locator("section", has_text="What is coming").first
    bottom = last.evaluate("panel => panel.getBoundingClientRect().bottom")
    page.set_viewport_size({"width": WIDTH, "height": round(bottom) + 12})


def form1(page: Page) -> None:
    page.goto("/units/?state=1")
    page.locator("tbody a[href^='/units/']").first.click()
    page.wait_for_load_state()
    page.goto(f"{page.url}edit/")


def import_preview(page: Page) -> None:
    page.goto("/imports/?kind=population")
    page.locator("#id_file").set_input_files(ROOT / "fixtures" / "sample" / "population.csv")
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("button", name="Preview", exact=True).click()
    page.get_by_role("button", name="Load it").wait_for()


def queue(page: Page) -> None:
    page.goto("/log/?verdict=unreviewed")


def timeline(page: Page) -> Locator:
    """Open a unit that has lost time after a counted failure."""
    page.goto("/failures/?counts=yes")
    failures = page.locator("tbody a[href^='/failures/']").evaluate_all("links => links.map(link => link.href)")
    for failure in failures:
        page.goto(failure)
        page.locator("main a[href^='/units/']").first.click()
        page.wait_for_load_state()
        panel = page.locator("#timeline")
        if panel.locator(".timeline .excluded").count() and panel.locator(".timeline .counted").count() > 1:
            return panel
    raise LookupError("No unit of the demo has time off between two counted stretches.")


def review(page: Page) -> None:
    page.goto("/review/")


# Each opens a page. It may return the part to show, in place of the top of the page.
PICTURES: dict[str, Callable[[Page], Locator | None]] = {
    "home": home,
    "form1": form1,
    "queue": queue,
    "timeline": timeline,
    "review": review,
    "import": import_preview,
}


@contextmanager
def fresh_demo() -> Iterator[str]:
    """Serve a new demo, and give its address."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, str(ROOT / "manage.py"), "demo", "--port", "0"]
        environment = os.environ | {"C57117_HOME": folder}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
            try:
                for line in server.stdout or ():
                    if address := re.search(r"http://127\.0\.0\.1:\d+", line):
                        yield address[0]
                        return
                sys.exit("The demo did not start.")
            finally:
                server.terminate()


def take_pictures(address: str) -> None:
    program = os.environ.get("C57117_TEST_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program:
        sys.exit("Put Chromium on PATH, or set C57117_TEST_CHROMIUM to the program.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])
        page = browser.new_page(base_url=address)
        page.set_default_timeout(MAX_WAIT_MS)
        page.goto("/")
        page.get_by_role("button", name="Engineer").click()
        page.get_by_role("link", name="Help").wait_for()
        for name, open_page in PICTURES.items():
            page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
            part = open_page(page)
            settle(page)
            save_small((part or page).screenshot(), FOLDER / f"{name}.png")
        browser.close()


def settle(page: Page) -> None:
    """Wait for the parts that load after the page, and move the mouse off its links."""
    expect(page.locator("[data-load]")).to_have_count(0, timeout=MAX_WAIT_MS)
    page.wait_for_load_state("networkidle")
    page.mouse.move(0, 0)


def save_small(screenshot: bytes, path: Path) -> None:
    """Save with a palette, which keeps the file small."""
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)
    print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    with fresh_demo() as demo:
        take_pictures(demo)
