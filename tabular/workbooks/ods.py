"""Read an ODS workbook from its XML.

We do not use calamine here. It expands repeated cells before we can check the size limits, and it does not report
merged cells.
"""

import re
from datetime import datetime

from tabular import limits
from tabular.cells import UNCALCULATED, ErrorCell, NumberCell
from tabular.errors import FileError
from tabular.workbooks import formats
from tabular.workbooks.ods_styles import Styles
from tabular.workbooks.package import Attributes, Package, unprefixed
from tabular.workbooks.sheet import DAMAGED, PROTECTED, Merge, Sheet

_CELLS = ("table-cell", "covered-table-cell")
_ASIDES = ("annotation", "frame", "custom-shape", "g", "shapes", "tracked-changes", "dde-links", "ruby-text")
_SPACING = {"s": " ", "tab": "\t", "line-break": "\n"}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")


def read_sheets(package: Package, wanted: str | None) -> list[Sheet]:
    """Return every sheet. Read the cells of only the `wanted` sheet or, if that is None, of the visible sheets."""
    if "META-INF/manifest.xml" in package:
        package.parse("META-INF/manifest.xml", _refuse_encrypted)
    content = _Content(wanted)
    if "styles.xml" in package:
        package.parse("styles.xml", content.styles.start, content.styles.end, content.styles.text)
    package.parse("content.xml", content.start, content.end, content.text)
    return content.sheets


def _refuse_encrypted(tag: str, attributes: Attributes) -> None:
    if tag == "encryption-data":
        raise FileError(PROTECTED)


def _count(attributes: Attributes, name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 1:
        raise FileError(DAMAGED)
    return count


def _as_shown(value: float, shown: str) -> str:
    """Return the text of a number that has no style. Some programs save only what is shown, such as 00417."""
    text = formats.number(value)
    if unit := re.fullmatch(r"[\d.,]+ ?([^\W\d]+)", shown):
        return NumberCell(f"{text} {unit[1]}")
    return NumberCell(shown) if shown.lstrip("0") == text else text


class _Content:
    def __init__(self, wanted: str | None) -> None:
        self.wanted = wanted
        self.sheets: list[Sheet] = []
        self.styles = Styles()
        self.column_styles: list[str] = []
        self.reading = False
        self.aside = self.paragraphs = self.open_paragraphs = self.spent = 0
        self.row = self.repeats = self.column = 0
        self.cell: Attributes = {}
        self.shown = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.aside or tag in _ASIDES:
            self.aside += 1
        elif tag == "table":
            self._start_sheet(unprefixed(attributes))
        elif not self.sheets:
            self.styles.start(tag, attributes)
        elif not self.reading:
            return
        elif tag in _CELLS:
            self.cell = unprefixed(attributes)
            self.shown = ""
            self.paragraphs = 0
        elif tag in ("p", "h"):
            self.open_paragraphs += 1
            self.text("\n" if self.paragraphs else "")
            self.paragraphs += 1
        elif tag in _SPACING:
            self.text(_SPACING[tag] * min(int(unprefixed(attributes).get("c", 1)), limits.MAX_CELL_LENGTH + 1))
        elif tag == "table-row":
            self.repeats = _count(unprefixed(attributes), "number-rows-repeated")
            self.column = 0
        elif tag == "table-column":
            column = unprefixed(attributes)
            count = min(_count(column, "number-columns-repeated"), limits.MAX_COLUMNS - len(self.column_styles))
            self.column_styles += [column.get("default-cell-style-name", "")] * count

    def text(self, text: str) -> None:
        if not self.sheets:
            self.styles.text(text)
        elif self.open_paragraphs and not self.aside and len(self.shown) <= limits.MAX_CELL_LENGTH:
            self.shown += text

    def end(self, tag: str) -> None:
        if self.aside:
            self.aside -= 1
        elif not self.sheets:
            self.styles.end(tag)
        elif not self.reading:
            return
        elif tag in ("p", "h"):
            self.open_paragraphs -= 1
        elif tag == "table-row":
            self.row += self.repeats
        elif tag in _CELLS:
            try:
                self._end_cell(self.sheets[-1])
            except FileError as error:
                self.sheets[-1].problem = error
                self.reading = False

    def _start_sheet(self, attributes: Attributes) -> None:
        sheet = Sheet(attributes["name"], attributes.get("style-name") not in self.styles.hidden)
        self.sheets.append(sheet)
        limits.check_sheets(len(self.sheets))
        self.reading = sheet.name == self.wanted or (self.wanted is None and sheet.visible)
        self.row = 1
        self.column_styles = []

    def _end_cell(self, sheet: Sheet) -> None:
        first = self.column
        self.column += _count(self.cell, "number-columns-repeated")
        if not (text := self._read(first)):
            return
        rows = range(self.row, self.row + self.repeats)
        columns = range(first, self.column)
        limits.check_place(self.row, self.column)
        limits.check_place(rows[-1], self.column)
        self.spent += len(rows) * max(self.column - len(sheet.rows.get(self.row, ())), 0)
        limits.check_cells(self.spent)
        down = _count(self.cell, "number-rows-spanned")
        across = _count(self.cell, "number-columns-spanned")
        for row in rows:
            sheet.put(row, columns[-1], text)
            sheet.rows[row][first:] = [text] * len(columns)
            if down > 1 or across > 1:
                sheet.merges.append(Merge(row, first, row + down - 1, first + across - 1))

    def _read(self, column: int) -> str:
        cell = self.cell
        shown = self.shown
        kind = cell.get("value-type")
        if kind == "error" or ("formula" in cell and _ERROR.fullmatch(shown)):
            return ErrorCell(shown or "#VALUE!")
        style = self.styles.format_of(cell.get("style-name") or "".join(self.column_styles[column : column + 1]))
        if kind in ("float", "currency", "percentage") and "value" in cell:
            value = formats.calculated(float(cell["value"])) if "formula" in cell else float(cell["value"])
            if kind == "percentage":
                return formats.percent(value)
            return _as_shown(value, shown) if style is formats.GENERAL else style.number(value)
        if kind == "date" and "date-value" in cell:
            return style.date(datetime.fromisoformat(cell["date-value"]).replace(tzinfo=None))
        if kind == "time" and (duration := _DURATION.fullmatch(cell.get("time-value", ""))):
            days = sum(
                float(part or 0) / per for part, per in zip(duration.groups()[1:], (1, 24, 1440, 86400), strict=True)
            )
            return formats.clock(-days if duration[1] else days)
        if kind == "boolean" and "boolean-value" in cell:
            return "TRUE" if cell["boolean-value"] in ("true", "1") else "FALSE"
        if "formula" in cell and not self.paragraphs and "string-value" not in cell:
            return UNCALCULATED
        return style.text(cell.get("string-value", "")) or shown
