"""The menu, and the manual behind Help."""

import re
from urllib.parse import unquote, urldefrag, urljoin

import pytest

from tests.support import ROOT, words


def outline(response):
    def shown(entry):
        label = f"[{entry.label}]" if entry.current else entry.label
        return f"{label}({', '.join(map(shown, entry.entries))})" if entry.entries else label

    return ", ".join(map(shown, response.context["menu"]().entries))


def test_the_menu_marks_where_an_engineer_is_and_help_follows(engineer):
    page = engineer.get("/assessments/")
    assert outline(page).startswith(
        "Fleet(Transformers, Failures, Outage log, Earlier units, Oil watch list, Actions), "
        "[Planning]([Condition and risk], Spares, Replacement plans, Ageing and lifetime, FMEA), "
        "Reports(Fleet review, All reports), Data("
    )
    assert 'href="/manual/risk/">Help' in page.content.decode()


def test_mending_is_reached_from_data_quality_and_keeps_its_help(engineer):
    for url in ("/mend/", "/edits/"):
        page = engineer.get(url)
        assert f'href="{url}"' in engineer.get("/quality/").content.decode()
        assert "[Data quality]" in outline(page) and 'href="/manual/mending/">Help' in page.content.decode()


def test_a_manufacturer_has_its_proposals_in_sight_and_no_planning(signed_in):
    assert outline(signed_in("maker").get("/proposals/")) == (
        "Transformers, Failures, [Proposals], Reports, Data(Export and blank forms, De-energizations)"
    )


@pytest.mark.parametrize(
    ("who", "guide"),
    [
        ("viewer", "engineers"),
        ("manager", "managers"),
        ("maker", "manufacturers"),
        ("analyst", "analysts"),
        ("admin", "admins"),
    ],
)
def test_every_entry_opens_and_has_help(signed_in, who, guide):
    client = signed_in(who)
    home = client.get("/").content.decode()
    assert f'href="/manual/{guide}/">Help' in home
    for url in re.findall(r'<a class="(?:nav-link|dropdown-item)[^>]*href="([^"]+)"', home):
        page = client.get(url)
        assert page.status_code == 200, url
        assert client.get(re.search(r'href="([^"]+)">Help', page.content.decode())[1]).status_code == 200, url


def test_every_page_of_the_manual_is_listed_and_every_link_in_it_leads_somewhere(engineer):
    def article(url):
        return re.search(r"(?s)<article.*</article>", engineer.get(url).content.decode())[0]

    listed = set(re.findall(r'href="(/manual/[a-z-]+/)"', article("/manual/")))
    assert listed == {f"/manual/{path.stem}/" for path in (ROOT / "docs").glob("*.md")}
    pages = {url: article(url) for url in ("/manual/", *listed)}
    for url, html in pages.items():
        assert "style=" not in html
        for link in re.findall(r'<a href="([^"]+)"', html):
            target, anchor = urldefrag(urljoin(url, link))
            assert target in pages and (not anchor or f'id="{unquote(anchor)}"' in pages[target]), (url, link)


def test_help_shows_every_picture(engineer):
    pages = "".join(engineer.get(f"/manual/{path.stem}/").content.decode() for path in (ROOT / "docs").glob("*.md"))
    served = {engineer.get(url).getvalue() for url in re.findall(r'<img src="([^"]+)" alt="[^"]', pages)}
    assert served == {path.read_bytes() for path in (ROOT / "docs" / "pictures").iterdir()}


def test_a_page_that_is_not_in_the_manual(engineer):
    assert engineer.get("/manual/requirements/").status_code == 404
    assert "Counting rules" in words(engineer.get("/manual/counting/"))
