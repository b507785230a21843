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
from tabular.workbooks.package import Attributes, Package, unprefixed
from tabular.workbooks.sheet import DAMAGED, PROTECTED, Merge, Sheet

_CELLS = ("table-cell", "covered-table-cell")
_ASIDES = ("annotation", "frame", "custom-shape", "g", "shapes", "tracked-changes", "dde-links", "ruby-text")
_SPACING = {"s": " ", "tab": "\t", "line-break": "\n"}
_DATE_LENGTHS = {("year",): 4, ("month", "year"): 7}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_WITH_UNIT = re.compile(r"[\d.,]+ ?(k?v|[km]?var?)", re.IGNORECASE)


def read_sheets(package: Package, wanted: str | None) -> list[Sheet]:
    """Return every sheet. Read the cells of only the `wanted` sheet or, if that is None, of the visible sheets."""
    if "META-INF/manifest.xml" in package:
        package.parse("META-INF/manifest.xml", _refuse_encrypted)
    content = _Content(wanted)
    if "styles.xml" in package:
        package.parse("styles.xml", content.style)
    package.parse("content.xml", content.start, content.end, content.text)
    return content.sheets


def _refuse_encrypted(tag: str, attributes: Attributes) -> None:
    if tag == "encryption-data":
        raise FileError(PROTECTED)


def _count(attributes: Attributes, name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 1:
        raise FileError(DAMAGED)
    return count


class _Content:
    def __init__(self, wanted: str | None) -> None:
        self.wanted = wanted
        self.sheets: list[Sheet] = []
        self.style_name = ""
        self.hidden_styles: set[str] = set()
        self.data_styles: dict[str, str] = {}
        self.date_parts: dict[str, set[str]] = {}
        self.column_styles: list[str] = []
        self.reading = False
        self.aside = self.paragraphs = self.open_paragraphs = self.spent = 0
        self.row = self.repeats = self.column = 0
        self.cell: Attributes = {}
        self.shown = ""

    def style(self, tag: str, attributes: Attributes) -> None:
        attributes = unprefixed(attributes)
        if tag.endswith("style"):
            self.style_name = attributes.get("name", "")
            inherited = self.data_styles.get(attributes.get("parent-style-name", ""), "")
            self.data_styles[self.style_name] = attributes.get("data-style-name", inherited)
        elif tag in ("year", "month", "day", "hours"):
            self.date_parts.setdefault(self.style_name, set()).add(tag)
        elif tag == "table-properties" and attributes.get("display") == "false":
            self.hidden_styles.add(self.style_name)

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.aside or tag in _ASIDES:
            self.aside += 1
        elif tag == "table":
            self._start_sheet(unprefixed(attributes))
        elif not self.sheets:
            self.style(tag, attributes)
        elif not self.reading:
            return
        elif tag in _CELLS:
            self.cell, self.shown, self.paragraphs = unprefixed(attributes), "", 0
        elif tag in ("p", "h"):
            self.open_paragraphs += 1
            self.text("\n" if self.paragraphs else "")
            self.paragraphs += 1
        elif tag in _SPACING:
            self.text(_SPACING[tag] * min(int(unprefixed(attributes).get("c", 1)), limits.MAX_CELL_LENGTH + 1))
        elif tag == "table-row":
            self.repeats, self.column = _count(unprefixed(attributes), "number-rows-repeated"), 0
        elif tag == "table-column":
            column = unprefixed(attributes)
            count = min(_count(column, "number-columns-repeated"), limits.MAX_COLUMNS - len(self.column_styles))
            self.column_styles += [column.get("default-cell-style-name", "")] * count

    def text(self, text: str) -> None:
        if self.open_paragraphs and not self.aside and len(self.shown) <= limits.MAX_CELL_LENGTH:
            self.shown += text

    def end(self, tag: str) -> None:
        if self.aside:
            self.aside -= 1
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
                self.sheets[-1].problem, self.reading = error, False

    def _start_sheet(self, attributes: Attributes) -> None:
        sheet = Sheet(attributes["name"], attributes.get("style-name") not in self.hidden_styles)
        self.sheets.append(sheet)
        limits.check_sheets(len(self.sheets))
        self.reading = sheet.name == self.wanted or (self.wanted is None and sheet.visible)
        self.row, self.column_styles = 1, []

    def _end_cell(self, sheet: Sheet) -> None:
        first = self.column
        self.column += _count(self.cell, "number-columns-repeated")
        if not (text := self._read(first)):
            return
        rows, columns = range(self.row, self.row + self.repeats), range(first, self.column)
        limits.check_place(self.row, self.column)
        limits.check_place(rows[-1], self.column)
        self.spent += len(rows) * max(self.column - len(sheet.rows.get(self.row, ())), 0)
        limits.check_cells(self.spent)
        down, across = _count(self.cell, "number-rows-spanned"), _count(self.cell, "number-columns-spanned")
        for row in rows:
            sheet.put(row, columns[-1], text)
            sheet.rows[row][first:] = [text] * len(columns)
            if down > 1 or across > 1:
                sheet.merges.append(Merge(row, first, row + down - 1, first + across - 1))

    def _read(self, column: int) -> str:
        cell, shown = self.cell, self.shown
        kind = cell.get("value-type")
        if kind == "error" or ("formula" in cell and _ERROR.fullmatch(shown)):
            return ErrorCell(shown or "#VALUE!")
        if kind in ("float", "currency", "percentage") and "value" in cell:
            value = formats.calculated(float(cell["value"])) if "formula" in cell else float(cell["value"])
            if kind == "percentage":
                return formats.percent(value)
            text = formats.number(value)
            if unit := _WITH_UNIT.fullmatch(shown):
                return NumberCell(f"{text} {unit[1]}")
            return NumberCell(shown) if shown.lstrip("0") == text else text
        if kind == "date" and "date-value" in cell:
            style = cell.get("style-name") or "".join(self.column_styles[column : column + 1])
            parts = tuple(sorted(self.date_parts.get(self.data_styles.get(style, ""), ())))
            when = datetime.fromisoformat(cell["date-value"]).replace(tzinfo=None)
            return formats.moment(when, _DATE_LENGTHS.get(parts))
        if kind == "time" and (found := _DURATION.fullmatch(cell.get("time-value", ""))):
            days = sum(
                float(part or 0) / per for part, per in zip(found.groups()[1:], (1, 24, 1440, 86400), strict=True)
            )
            return formats.clock(-days if found[1] else days)
        if kind == "boolean" and "boolean-value" in cell:
            return "TRUE" if cell["boolean-value"] in ("true", "1") else "FALSE"
        if "formula" in cell and not self.paragraphs and "string-value" not in cell:
            return UNCALCULATED
        return cell.get("string-value") or shown
