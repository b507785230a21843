"""Convert the manual's pages in docs/ to HTML. The list of pages in the README is the table of contents."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from django.conf import settings
from django.templatetags.static import static
from django.urls import reverse
from django.utils.text import slugify
from markdown_it import MarkdownIt
from markdown_it.token import Token

PAGE_LINK = re.compile(r"(?:docs/)?([a-z-]+)\.md(#.*)?")


@dataclass(frozen=True)
class Page:
    title: str
    html: str


@cache
def files() -> dict[str, Path]:
    return {path.stem: path for path in (settings.RESOURCES / "docs").glob("*.md")}


@cache
def page(name: str) -> Page:
    if name:
        text = files()[name].read_text(encoding="utf-8")
    else:
        readme = (settings.RESOURCES / "README.md").read_text(encoding="utf-8")
        text = re.sub(r"(?m)^#(?=#)", "", readme[readme.index("## Manual") :])
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(text)
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        if token.type == "heading_open" and following:
            token.attrSet("id", slugify(following.content, allow_unicode=True))
        for node in (token, *(token.children or ())):
            _adapt_for_site(node)
    html = markdown.renderer.render(tokens, markdown.options, {})
    html = html.replace("<table>", '<div class="table-responsive" tabindex="0"><table class="table">')
    return Page(tokens[1].content, html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">'))


def _adapt_for_site(token: Token) -> None:
    if link := PAGE_LINK.fullmatch(str(token.attrs.get("href", ""))):
        token.attrSet("href", reverse("manual_page", args=[link[1]]) + (link[2] or ""))
    if token.type == "image":
        token.attrSet("src", static(f"manual/{Path(str(token.attrs['src'])).name}"))
    # Use a class, because the content security policy allows no inline style.
    if token.attrs.pop("style", None) == "text-align:right":
        token.attrSet("class", "number")
