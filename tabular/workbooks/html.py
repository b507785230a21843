"""Read each table of a web page as a sheet."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from html.parser import HTMLParser

from tabular import limits
from tabular.errors import FileError
from tabular.workbooks.sheet import DAMAGED, Merge, Sheet

_BREAKS = {"br", "p", "div", "li"}
_UNSEEN = {"script", "style", "title", "template", "select"}
_MAX_TAG_LENGTH = 4 * limits.MB


def read_sheets(pieces: Iterable[str]) -> list[Sheet]:
    """Return the tables that have text. Return none if the page is cut short."""
    page = _Page()
    try:
        for piece in pieces:
            page.feed(piece)
            if len(page.rawdata) > _MAX_TAG_LENGTH:
                raise FileError(DAMAGED)
        page.close()
    except AssertionError:  # How the parser reports a malformed declaration.
        raise FileError(DAMAGED) from None
    return [] if page.open else [sheet for sheet in page.sheets if sheet.rows]


@dataclass
class _Table:
    sheet: Sheet
    row: int = 0
    column: int = 0
    in_row: bool = False
    cell: Merge | None = None
    text: str = ""
    # The last row that a cell from above covers, by column.
    covered: dict[int, int] = field(default_factory=dict)

    def start_row(self) -> None:
        self.end_cell()
        self.row += 1
        self.column = 0
        self.in_row = True

    def start_cell(self, down: int, across: int) -> None:
        self.end_cell()
        if not self.in_row:
            self.start_row()
        while self.covered.get(self.column, 0) >= self.row:
            self.column += 1
        limits.check_place(self.row, self.column + 1)
        self.cell = Merge(self.row, self.column, self.row + down - 1, self.column + across - 1)
        if down > 1:
            self.covered |= dict.fromkeys(range(self.column, self.column + across), self.cell.bottom)
        self.column += across

    def end_cell(self) -> None:
        lines = (" ".join(line.split()) for line in self.text.split("\n"))
        if self.cell and (text := "\n".join(filter(None, lines))):
            self.sheet.put(self.cell.top, self.cell.left, text)
            if self.cell[:2] != self.cell[2:]:
                self.sheet.merges.append(self.cell)
        self.cell = None
        self.text = ""


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[Sheet] = []
        self.open: list[_Table] = []
        self.unseen = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        if tag == "table":
            self.sheets.append(Sheet(f"Table {len(self.sheets) + 1}"))
            limits.check_sheets(len(self.sheets))
            self.open.append(_Table(self.sheets[-1]))
        elif tag in _UNSEEN or (tag == "span" and re.search(r"display: ?none", attributes.get("style") or "")):
            self.unseen = self.unseen or tag
        elif not self.open:
            return
        elif tag == "tr":
            self.open[-1].start_row()
        elif tag in ("td", "th"):
            self.unseen = ""
            self.open[-1].start_cell(_span(attributes.get("rowspan")), _span(attributes.get("colspan")))
        elif tag in _BREAKS:
            self._add("\n")
        elif tag == "sup":
            self._add("^")  # A footnote's number must not become a digit of the value.

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unseen:
            self.unseen = ""
        elif not self.open:
            return
        elif tag in ("table", "body", "html"):
            self.open.pop().end_cell()
        elif tag in ("td", "th", "tr"):
            self.open[-1].end_cell()
            self.open[-1].in_row &= tag != "tr"
        elif tag in _BREAKS:
            self._add("\n")

    def handle_data(self, data: str) -> None:
        self._add(re.sub(r"\s+", " ", data))

    def _add(self, text: str) -> None:
        if self.open and (table := self.open[-1]).cell and not self.unseen:
            table.text += text
            limits.check_length(len(table.text), table.row)


def _span(written: str | None) -> int:
    match = re.match(r"\s*([1-9]\d{0,4})", written or "")
    return min(int(match[1]), limits.MAX_COLUMNS) if match else 1
