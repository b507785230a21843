"""Read a workbook in the XML format of Excel 2003, SpreadsheetML."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from tabular import limits
from tabular.cells import UNCALCULATED, ErrorCell
from tabular.workbooks import formats
from tabular.workbooks.package import Attributes, parse_xml, unprefixed
from tabular.workbooks.sheet import Merge, Sheet

ROOT = re.compile(r"<(?:\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet")

# Formats that are given by name. The other names, such as Fixed, only round a number.
_NAMED = {"General Date": "ymd", "Long Date": "ymd", "Medium Date": "ymd", "Short Date": "ymd", "Percent": "0%"}
_NAMED |= dict.fromkeys(["Long Time", "Medium Time", "Short Time"], "h:mm")
_NAMED |= dict.fromkeys(["General Number", "Currency", "Euro Currency", "Fixed", "Standard", "Scientific"], "General")
_NAMED |= dict.fromkeys(["Yes/No", "True/False", "On/Off"], '"Yes";"Yes";"No"')


def read_sheets(pieces: Iterable[str]) -> list[Sheet]:
    book = _Workbook()
    encoded = ((piece if at else piece.lstrip()).encode() for at, piece in enumerate(pieces))
    parse_xml(encoded, book.start, book.end, book.text, "utf-8")
    return book.sheets


class _Workbook:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.styles: dict[str, formats.CellFormat] = {}
        self.column_styles: dict[int, str] = {}
        self.style = self.row_style = self.kind = self.value = ""
        self.row = self.column = self.spanned = 0
        self.cell: Attributes = {}
        self.listening = self.in_comment = False

    def start(self, tag: str, attributes: Attributes) -> None:
        attributes = unprefixed(attributes)
        if tag == "Style":
            self.style = attributes.get("ID", "")
            self.styles[self.style] = self.styles.get(attributes.get("Parent", ""), formats.GENERAL)
        elif tag == "NumberFormat" and "Format" in attributes:
            self.styles[self.style] = formats.CellFormat(_NAMED.get(attributes["Format"], attributes["Format"]))
        elif tag == "Worksheet":
            self.sheets.append(Sheet(attributes.get("Name", f"Sheet{len(self.sheets) + 1}")))
            limits.check_sheets(len(self.sheets))
            self.row = 0
            self.column = 0
            self.spanned = 0
            self.column_styles = {}
        elif tag == "Column":
            first = int(attributes.get("Index", self.column + 1))
            self.column = first + int(attributes.get("Span", 0))
            spanned = range(max(first, 1), min(self.column, limits.MAX_COLUMNS) + 1)
            self.column_styles |= dict.fromkeys(spanned, attributes.get("StyleID", ""))
        elif tag == "Row":
            self.row = int(attributes.get("Index", self.row + self.spanned + 1))
            self.column = 0
            self.spanned = int(attributes.get("Span", 0))
            self.row_style = attributes.get("StyleID", "")
        elif tag == "Cell":
            self.cell = attributes
            self.kind = ""
            self.value = ""
            self.column = int(attributes.get("Index", self.column + 1))
        elif tag == "Comment":
            self.in_comment = True
        elif tag == "Data" and not self.in_comment:
            self.kind = attributes.get("Type", "String")
            self.listening = True
        elif tag == "Visible":
            self.value = ""
            self.listening = True

    def text(self, text: str) -> None:
        if self.listening:
            self.value += text
            limits.check_length(len(self.value), self.row)

    def end(self, tag: str) -> None:
        if tag == "Comment":
            self.in_comment = False
        elif tag == "Data":
            self.listening = False
        elif tag == "Visible":
            self.sheets[-1].visible = "Hidden" not in self.value
            self.listening = False
        elif tag == "Cell":
            down = int(self.cell.get("MergeDown", 0))
            across = int(self.cell.get("MergeAcross", 0))
            if text := self._read():
                self.sheets[-1].put(self.row, self.column - 1, text)
                if down or across:
                    self.sheets[-1].merges.append(
                        Merge(self.row, self.column - 1, self.row + down, self.column - 1 + across)
                    )
            self.column += across

    def _read(self) -> str:
        name = self.cell.get("StyleID") or self.row_style or self.column_styles.get(self.column, "")
        style = self.styles.get(name, formats.GENERAL)
        value = self.value
        if not value.strip():
            return UNCALCULATED if "Formula" in self.cell and self.kind != "String" else ""
        if self.kind == "Number":
            try:
                return style.number(formats.calculated(float(value)))
            except ValueError:  # Programs that write this format by hand call any cell a number.
                return value
        if self.kind == "DateTime":
            when = datetime.fromisoformat(value.strip()).replace(tzinfo=None)
            # Here a length of time counts from 31 December 1899.
            if datetime(1899, 12, 31) <= when < datetime(1900, 3, 1):
                return formats.clock((when - datetime(1899, 12, 31)) / timedelta(1))
            return style.date(when)
        if self.kind == "Boolean":
            return "TRUE" if value.strip() == "1" else "FALSE"
        return ErrorCell(value) if self.kind == "Error" else style.text(value)
