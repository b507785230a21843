"""A sheet's rows read as form values."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from exchange.importing.faults import Fault
from exchange.importing.sheet import Sheet
from records.items import Item
from records.kinds import Conventions, Date, Kilovolts, Many, Number, Ratings
from tabular.dates import infer_date_order
from tabular.errors import AmbiguousError, CellError, FileError
from tabular.numbers import heading_unit, infer_decimal
from tabular.reading import NumberCell, Row
from tabular.words import is_blank, tidy

UNITS_OF: dict[type, tuple[str, ...]] = {Kilovolts: ("V", "kV"), Ratings: ("kVA", "MVA", "VA", "kVAR", "MVAR")}
TIME_UNITS = {
    "minutes": r"\bmin(ute)?s?\b",
    "hours": r"\b(h|hrs?)\b|hours?",
    "weeks": r"weeks?|\bwks?\b",
    "months": "months?",
}


@dataclass(slots=True)
class Line:
    row: Row
    values: dict[str, Any]


@dataclass
class Lines:
    sheet: Sheet
    # The place in each row of every column of ours that the file has.
    places: dict[str, int]
    lines: list[Line] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    # The options, or the columns' units, that would settle values with two readings, each with one such value.
    questions: dict[str, str] = field(default_factory=dict)
    # How many rows hold each column's words that could not be read.
    unread: Counter[tuple[str, str]] = field(default_factory=Counter)

    def fault(self, row: Row, name: str | None, message: str) -> Fault:
        if name not in self.places:
            return Fault(row.number, message, name or "")
        place = self.places[name]
        return Fault(row.number, message, self.sheet.table.header[place], row.cells[place].strip())


def read_lines(sheet: Sheet) -> Lines:
    found = Lines(sheet, sheet.places())
    conventions = _conventions(found)
    readers = [_Reader(found, name, conventions) for name in {**found.places, **sheet.options.constants}]
    for row in sheet.table.rows:
        values = {reader.item.name: reader.read(row) for reader in readers}
        if not any(isinstance(value, CellError) for value in values.values()):
            found.lines.append(Line(row, values))
    return found


def key_of(word: str) -> str:
    return tidy(word).casefold()


class _Reader:
    """Reads one column. A register repeats its values, so each is read once."""

    def __init__(self, found: Lines, name: str, conventions: Conventions) -> None:
        options = found.sheet.options
        self.found, self.place = found, found.places.get(name)
        self.item: Item = found.sheet.kind.columns[name]
        self.words = dict.fromkeys(map(key_of, options.blanks), "")
        self.words |= {key_of(theirs): ours for theirs, ours in options.words.get(name, {}).items()}
        self.seen: dict[tuple[str, bool], tuple[Any, list[str]]] = {}
        self.constant = self.item.kind.empty
        if name in options.constants:
            try:
                self.constant = self.item.kind.read(options.constants[name], conventions)
            except CellError as error:
                raise FileError(f"The value for every row’s {name}, “{options.constants[name]}”: {error}") from None
        self.conventions = replace(conventions, unit=self._unit())
        self.unit_in_doubt = not self.conventions.unit and self._often_too_large()

    def _unit(self) -> str:
        """What the user or the heading says that bare figures are in."""
        if self.place is None:
            return ""
        heading, kind = self.found.sheet.table.header[self.place], self.item.kind
        if isinstance(kind, Number) and kind.unit == "days":
            return next(
                (unit for unit, spelled in TIME_UNITS.items() if re.search(spelled, heading, re.IGNORECASE)), ""
            )
        unit = self.found.sheet.options.units.get(self.item.name) or heading_unit(heading)
        return unit if unit.lower() in map(str.lower, UNITS_OF.get(type(kind), ())) else ""

    def _often_too_large(self) -> bool:
        """In a column of kVA the large figures give it away, and the small ones would pass for MVA."""
        kind = self.item.kind
        if self.place is None or not isinstance(kind, Kilovolts | Ratings):
            return False
        cells = {row.cells[self.place].strip() for row in self.found.sheet.table.rows}
        figures = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,9}", cell)]
        return sum(figure > kind.high for figure in figures) >= max(2, len(figures) / 4)

    def read(self, row: Row) -> Any:
        if self.place is None:
            return self.constant
        text = row.cells[self.place]
        key = (text, isinstance(text, NumberCell))
        if key not in self.seen:
            self.seen[key] = self._read(*key)
        value, unread = self.seen[key]
        if isinstance(value, CellError):
            self.found.faults.append(self.found.fault(row, self.item.name, str(value)))
            self.found.unread.update((self.item.name, word) for word in unread)
        return value

    def _read(self, text: str, was_number: bool) -> tuple[Any, list[str]]:
        """The value or the error, and the words that caused it."""
        kind, name = self.item.kind, self.item.name
        if self.unit_in_doubt and re.fullmatch(r"[^a-z]*\d[^a-z]*", text, re.IGNORECASE):
            small, large = UNITS_OF[type(kind)][:2]
            self.found.questions.setdefault(name, tidy(text))
            return CellError(
                f"Many figures here are too large for {large}. Say if they are {small} (--unit {name}={small})."
            ), []
        parts = text.split(";") if isinstance(kind, Many) else [text]
        ours = [self.words.get(key_of(part), part) for part in parts]
        # A workbook's own numbers have no decimal mark to doubt.
        conventions = replace(self.conventions, decimal=".") if was_number else self.conventions
        try:
            value = kind.read(";".join(ours), conventions)
        except CellError as error:
            if isinstance(error, AmbiguousError) and (question := self._question(text)):
                self.found.questions.setdefault(question, tidy(text))
                return CellError(
                    f"{error} Or set the file’s {question.replace('_', ' ')} (--{question.replace('_', '-')})."
                ), []
            return error, [
                tidy(part) for part, word in zip(parts, ours, strict=True) if len(parts) == 1 or not self._reads(word)
            ]
        if kind.is_empty(value) and (is_blank(";".join(ours)) or value is None):
            value = self.constant
        if self.item.required and kind.is_empty(value) and self.item.name not in ("manufacturer", "serial"):
            return CellError("This is needed."), []
        return value, []

    def _reads(self, text: str, **settled: Any) -> bool:
        try:
            self.item.kind.read(text, replace(self.conventions, **settled))
        except CellError:
            return False
        return True

    def _question(self, text: str) -> str | None:
        """The option that would settle this value."""
        for option, answers in (("date_order", ("dmy", "mdy")), ("decimal", (".", ","))):
            if getattr(self.conventions, option) is None and any(
                self._reads(text, **{option: each}) for each in answers
            ):
                return option
        return None


def _conventions(found: Lines) -> Conventions:
    sheet = found.sheet

    def cells(kind: type) -> set[str]:
        places = [place for name, place in found.places.items() if isinstance(sheet.kind.columns[name].kind, kind)]
        every = (row.cells[place] for row in sheet.table.rows for place in places)
        return {cell for cell in every if not isinstance(cell, NumberCell)}

    try:
        order = sheet.options.date_order or infer_date_order(sorted(cells(Date)))
    except AmbiguousError:
        # The file contradicts itself. Dates with one reading stand, and the others are asked about.
        order = None
    return Conventions(order, sheet.options.decimal or infer_decimal(cells(Number)))
