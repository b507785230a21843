"""Read an XLSX workbook from its XML.

We do not use calamine here. It reads errors and uncalculated formulas as empty cells, does not report number formats,
and does not apply our size limits.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache

from tabular import limits
from tabular.cells import UNCALCULATED, ErrorCell
from tabular.errors import FileError
from tabular.workbooks import formats
from tabular.workbooks.package import Attributes, Package, unprefixed
from tabular.workbooks.sheet import DAMAGED, Merge, Sheet

_DIGITS = "0123456789"
_TRUE = ("1", "true")
# Ordinary text can look like an escape (_x0041_). If two such texts share an underscore, Excel escapes both, but
# XlsxWriter escapes only the first.
# Neither program escapes such a text if its last underscore belongs to the escape of a control character.
_ESCAPE = re.compile(
    r"_x005F(_x[0-9A-Fa-f]{4}_)(?!x005F_x)|_x(?!(?!00[01]|005F|FFF[EF]).{4}_x00[01][0-9A-F]_)([0-9A-Fa-f]{4})_"
)
_ESCAPED_LENGTH = len("_x0000_")


def read_sheets(package: Package, wanted: str | None) -> Iterator[Sheet]:
    """Yield every sheet. Read the cells of only the `wanted` sheet or, if that is None, of the visible sheets."""
    main = next(path for kind, path in _related(package, "").values() if kind == "officeDocument")
    if main.endswith(".bin"):
        raise FileError("This file is a binary Excel workbook (XLSB). Save it as XLSX and load that.")
    related = _related(package, main)
    parts = dict(related.values())
    listed: list[Attributes] = []
    settings: Attributes = {}

    def start(tag: str, attributes: Attributes) -> None:
        if tag == "sheet":
            listed.append(unprefixed(attributes))
            limits.check_sheets(len(listed))
        elif tag in ("workbookPr", "calcPr"):
            settings.update(attributes)

    package.parse(main, start)
    if not listed:
        raise FileError("This file is an Office document, but not a workbook. Save the table as XLSX or CSV.")
    if len({related.get(entry["id"], entry["name"]) for entry in listed}) < len(listed):
        raise FileError(DAMAGED)
    strings = _Strings()
    if "sharedStrings" in parts:
        package.parse(parts["sharedStrings"], strings.start, strings.end, strings.text)
    styles = _styles(package, parts.get("styles"), from_1904=settings.get("date1904") in _TRUE)
    for entry in listed:
        sheet = Sheet(_unescaped(entry["name"]), entry.get("state", "visible") == "visible")
        kind, path = related.get(entry["id"], ("", ""))
        if kind == "chartsheet":
            continue
        if sheet.name == wanted or (wanted is None and sheet.visible):
            cells = _Cells(sheet, strings.shared, styles, stale=settings.get("fullCalcOnLoad") in _TRUE)
            try:
                package.parse(path, cells.start, cells.end, cells.text)
            except FileError as error:
                sheet.problem = error
        yield sheet


def _related(package: Package, part: str) -> dict[str, tuple[str, str]]:
    """Return the kind and path of each part that this part refers to, by ID."""
    folder, name = posixpath.split(part)
    related = {}

    def start(tag: str, attributes: Attributes) -> None:
        if tag == "Relationship":
            path = posixpath.normpath(posixpath.join(folder, attributes["Target"].replace("\\", "/")))
            related[attributes["Id"]] = posixpath.basename(attributes["Type"]), path.lstrip("/")

    package.parse(posixpath.join(folder, "_rels", f"{name}.rels"), start)
    return related


def _styles(package: Package, part: str | None, *, from_1904: bool) -> list[formats.CellFormat]:
    """Return the number format of each cell style."""
    codes = dict(formats.BUILT_IN)
    styles = []
    within = ""

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal within
        if tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
            within = tag
        elif (within, tag) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif (within, tag) == ("cellXfs", "xf"):
            styles.append(int(attributes.get("numFmtId") or 0))

    if part:
        package.parse(part, start)
    by_id = {key: formats.CellFormat(codes.get(key, ""), from_1904=from_1904) for key in set(styles)}
    return [by_id[key] for key in styles]


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda match: match[1] or chr(int(match[2], 16)), text)
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise FileError(DAMAGED)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]), _column(letters)


class _Strings:
    """Collects the text of each string from its formatted pieces. Phonetic guides are left out."""

    def __init__(self) -> None:
        self.shared: list[str] = []
        self.value = ""
        self.listening = self.phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "t":
            self.listening = not self.phonetic
        elif tag == "rPh":
            self.phonetic = True

    def text(self, text: str) -> None:
        if self.listening:
            self.value += text
            if len(self.value) > limits.MAX_CELL_LENGTH * _ESCAPED_LENGTH:
                limits.check_length(len(self.value))

    def end(self, tag: str) -> None:
        self.listening = False
        if tag == "si":
            self.shared.append(_unescaped(self.value))
            self.value = ""
            limits.check_cells(len(self.shared))
        elif tag == "rPh":
            self.phonetic = False


class _Cells(_Strings):
    def __init__(self, sheet: Sheet, shared: list[str], styles: list[formats.CellFormat], *, stale: bool) -> None:
        super().__init__()
        self.sheet = sheet
        self.shared = shared
        self.styles = styles
        self.styles_change_text = any(style.changes_text for style in styles)
        # Programs that cannot calculate formulas save 0 as each result, and ask Excel to recalculate.
        self.stale = stale
        self.row = 0
        self.column = -1
        self.cell: Attributes = {}
        self.formula = self.saved = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.cell = attributes
            self.value = ""
            self.formula = self.saved = False
            if attributes.get("r"):
                self.row, self.column = _place(attributes["r"])
            else:
                self.column += 1
        elif tag == "v":
            self.saved = True
            self.listening = self.cell.get("t") != "inlineStr"
        elif tag == "f":
            self.formula = True
        elif tag == "row":
            self.row = int(attributes.get("r") or self.row + 1)
            self.column = -1
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.sheet.merges.append(Merge(*_place(first), *_place(last or first)))
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        self.listening = False
        if tag == "c":
            if (self.value or self.formula) and (text := self._read()):
                self.sheet.put(self.row, self.column, text)
        elif tag == "rPh":
            self.phonetic = False

    def _read(self) -> str:
        kind = self.cell.get("t") or "n"
        value = self.value
        if not value:
            return "" if kind == "str" and self.saved and not self.stale else UNCALCULATED
        if kind == "s":
            text = self.shared[int(value)]
            return self._style().text(text) if self.styles_change_text else text
        if kind == "n":
            figure = formats.calculated(float(value)) if self.formula else float(value)
            if self.formula and self.stale and not figure:
                return UNCALCULATED
            return self._style().number(figure)
        if kind == "b":
            return "TRUE" if value.strip() in _TRUE else "FALSE"
        if kind == "e":
            return ErrorCell(value)
        if kind == "d" and re.match(r"\d{4}-", value):
            return self._style().date(datetime.fromisoformat(value).replace(tzinfo=None))
        return self._style().text(_unescaped(value))

    def _style(self) -> formats.CellFormat:
        style = int(self.cell.get("s") or 0)
        return self.styles[style] if style < len(self.styles) else formats.GENERAL
