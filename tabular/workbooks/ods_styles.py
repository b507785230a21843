"""Collect the styles of an ODS workbook. Each number style is turned into an Excel format code."""

import re
from dataclasses import dataclass, field

from tabular.workbooks.formats import GENERAL, CellFormat
from tabular.workbooks.package import Attributes, unprefixed

_CODES = {"year": "y ", "month": "m ", "day": "d ", "hours": "h ", "minutes": "h ", "seconds": "h "}
_CODES |= {"text-content": "@", "fraction": "General", "scientific-number": "General"}
_MAX_PLACES = 40
_MAX_TEXT_LENGTH = 255


@dataclass
class _NumberStyle:
    pieces: list[str] = field(default_factory=list)
    # The styles that replace this one for some values, each with its condition.
    cases: list[tuple[str, str]] = field(default_factory=list)


class Styles:
    def __init__(self) -> None:
        self.hidden: set[str] = set()  # The styles of hidden sheets.
        self._name = self._text = ""
        self._number_style_of: dict[str, str] = {}
        self._number_styles: dict[str, _NumberStyle] = {}
        self._formats: dict[str, CellFormat] = {}
        self._open: _NumberStyle | None = None
        self._digits: list[str] = []
        self._after_digits = ""
        self._position = 0

    def format_of(self, cell_style: str) -> CellFormat:
        if cell_style not in self._formats:
            style = self._number_styles.get(self._number_style_of.get(cell_style, ""))
            self._formats[cell_style] = CellFormat(self._code(style)) if style else GENERAL
        return self._formats[cell_style]

    def start(self, tag: str, attributes: Attributes) -> None:
        attributes = unprefixed(attributes)
        self._text = ""
        if tag.endswith("style"):
            self._name = attributes.get("name", "")
            inherited = self._number_style_of.get(attributes.get("parent-style-name", ""), "")
            self._number_style_of[self._name] = attributes.get("data-style-name", inherited)
            if tag.endswith("-style"):
                self._open = self._number_styles[self._name] = _NumberStyle()
        elif tag == "table-properties" and attributes.get("display") == "false":
            self.hidden.add(self._name)
        elif not self._open:
            return
        elif tag in _CODES:
            self._open.pieces.append(_CODES[tag])
        elif tag == "map":
            condition = attributes.get("condition", "").removeprefix("value()").replace("!=", "<>")
            self._open.cases.append((condition, attributes.get("apply-style-name", "")))
        elif tag == "number":
            self._digits = ["#", *"0" * min(int(attributes.get("min-integer-digits", 1)), _MAX_PLACES)]
            decimals = ".0" if attributes.get("decimal-places", "0") != "0" else ""
            self._after_digits = decimals + "," * attributes.get("display-factor", "").count("000")
        elif tag == "embedded-text":
            self._position = min(int(attributes.get("position", 0)), _MAX_PLACES)

    def text(self, text: str) -> None:
        self._text = (self._text + text)[:_MAX_TEXT_LENGTH]

    def end(self, tag: str) -> None:
        if not self._open:
            return
        literal = re.sub(r"(?s)(.)", r"\\\1", self._text) if '"' in self._text else f'"{self._text}"'
        if tag == "text":
            self._open.pieces.append(literal)
        elif tag == "embedded-text" and self._position >= 0:
            # The position is the number of digits to the right of the text.
            self._digits[:0] = "#" * (self._position + 1 - len(self._digits))
            self._digits[-1 - self._position] += literal
        elif tag == "number":
            self._open.pieces.append("".join(self._digits) + self._after_digits)
        elif tag.endswith("-style"):
            self._open = None

    def _code(self, style: _NumberStyle) -> str:
        cases = ((condition, self._number_styles.get(name)) for condition, name in style.cases)
        sections = [f"[{condition}]{''.join(case.pieces)}" for condition, case in cases if case]
        return ";".join([*sections, "".join(style.pieces)])
