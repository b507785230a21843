"""Parse a sheet's rows into the values of form items."""

import re
from array import array
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from sys import intern
from typing import Any, NamedTuple

from exchange.importing.row_errors import RowError
from exchange.importing.sheet import Sheet
from records.items import Item
from records.value_types import Conventions, Date, Kilovolts, MultipleChoice, Number, Ratings
from tabular.dates import infer_date_order
from tabular.errors import AmbiguousError, CellError, FileError
from tabular.numbers import heading_unit, holds_further_kv, infer_decimal
from tabular.reading import NumberCell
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
    # The row's index in the table, and its number as a spreadsheet shows it.
    index: int
    number: int
    values: dict[str, Any]


class _Values(NamedTuple):
    """One column's values. Each row's is `by_code[code]`."""

    name: str
    by_code: tuple[Any, ...]
    codes: Sequence[int]


class _Unreadable(NamedTuple):
    """The reason why a cell cannot be read."""

    message: str
    # The words that could not be read.
    words: Sequence[str] = ()
    # The option, or the column's unit, that the user must give to make the cell readable.
    question: str = ""


@dataclass
class Lines:
    """A sheet's parsed values. They are stored by column, and a row is put together only when it is needed."""

    sheet: Sheet
    # The position in a row of each of our columns that the file has.
    places: dict[str, int]
    columns: list[_Values] = field(default_factory=list)
    # The indexes of the rows in which every value could be read.
    readable: Sequence[int] = ()
    errors: list[RowError] = field(default_factory=list)
    warnings: list[RowError] = field(default_factory=list)
    # The options or column units that the user must give, each with an example of an ambiguous value.
    questions: dict[str, str] = field(default_factory=dict)
    # The number of rows for each column and unreadable word.
    unread: Counter[tuple[str, str]] = field(default_factory=Counter)

    def __len__(self) -> int:
        return len(self.readable)

    def line(self, index: int) -> Line:
        return self._line(index, self.columns)

    def having(self, names: Collection[str]) -> Iterator[Line]:
        """Return every readable line, with only the named columns' values."""
        columns = [column for column in self.columns if column.name in names]
        return (self._line(index, columns) for index in self.readable)

    def values_of(self, name: str) -> Iterator[Any]:
        """Return one column's value from every readable line, or nothing if the file has no such column."""
        return (
            by_code[codes[index]] for each, by_code, codes in self.columns if each == name for index in self.readable
        )

    def row_error(self, line: Line, name: str | None, message: str) -> RowError:
        if name not in self.places:
            return RowError(line.number, message, name or "")
        table, place = self.sheet.table, self.places[name]
        return RowError(line.number, message, table.header[place], table.rows.columns[place][line.index].strip())

    def _line(self, index: int, columns: Sequence[_Values]) -> Line:
        values = {name: by_code[codes[index]] for name, by_code, codes in columns}
        if self.sheet.options.ids_by_station and values.get("user_id") and values.get("station"):
            values["user_id"] = f"{values['station']} {values['user_id']}"
        return Line(index, self.sheet.table.rows.numbers[index], values)


def read_lines(sheet: Sheet) -> Lines:
    found = Lines(sheet, sheet.places())
    conventions = _conventions(found)
    readers = [_Reader(found, name, conventions) for name in {**found.places, **sheet.options.constants}]
    found.columns = [reader.read() for reader in readers]
    suspect = [column for column in found.columns if _Unreadable in map(type, column.by_code)]
    found.readable = readable = array("I")
    for index, number in enumerate(sheet.table.rows.numbers):
        values = {name: by_code[codes[index]] for name, by_code, codes in suspect}
        if refusals := {name: value for name, value in values.items() if isinstance(value, _Unreadable)}:
            _refuse(found, Line(index, number, refusals))
        else:
            readable.append(index)
    found.warnings = [warning for reader in readers for warning in reader.partly_read()]
    return found


def _refuse(found: Lines, refused: Line) -> None:
    for name, (message, words, question) in refused.values.items():
        found.errors.append(row_error := found.row_error(refused, name, message))
        found.unread.update((name, word) for word in words)
        if question and question not in found.questions:
            found.questions[question] = tidy(row_error.value)


def key_of(word: str) -> str:
    return tidy(word).casefold()


class _Reader:
    """Parses one column. Each distinct text is parsed only once, because registers repeat their values."""

    def __init__(self, found: Lines, name: str, conventions: Conventions) -> None:
        options = found.sheet.options
        self.found, self.place = found, found.places.get(name)
        self.item: Item = found.sheet.kind.columns[name]
        self.words = dict.fromkeys(map(key_of, options.blanks), "")
        self.words |= {key_of(theirs): ours for theirs, ours in options.words.get(name, {}).items()}
        self.constant = self.item.value_type.empty
        if name in options.constants:
            try:
                self.constant = self.item.value_type.read(options.constants[name], conventions)
            except CellError as error:
                raise FileError(f"The value for every row’s {name}, “{options.constants[name]}”: {error}") from None
        self.conventions = replace(conventions, unit=self._unit())
        self.unit_in_doubt = not self.conventions.unit and self._often_too_large()

    def _unit(self) -> str:
        """Return the unit of plain numbers in this column, as the user or the heading gives it."""
        if self.place is None:
            return ""
        heading, kind = self.found.sheet.table.header[self.place], self.item.value_type
        if isinstance(kind, Number) and kind.unit == "days":
            return next(
                (unit for unit, spelled in TIME_UNITS.items() if re.search(spelled, heading, re.IGNORECASE)), ""
            )
        unit = self.found.sheet.options.units.get(self.item.name) or heading_unit(heading)
        return unit if unit.lower() in map(str.lower, UNITS_OF.get(type(kind), ())) else ""

    def _often_too_large(self) -> bool:
        """Return whether many numbers are too large.

        The column may then be in kVA, and its small ones look like MVA.
        """
        kind = self.item.value_type
        if self.place is None or not isinstance(kind, Kilovolts | Ratings):
            return False
        cells = set(map(str.strip, self.found.sheet.table.rows.columns[self.place].used()))
        figures = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,9}", cell)]
        return sum(figure > kind.high for figure in figures) >= max(2, len(figures) / 4)

    def read(self) -> _Values:
        rows = self.found.sheet.table.rows
        if self.place is None:
            return _Values(self.item.name, (self.constant,), bytes(len(rows)))
        column = rows.columns[self.place]
        return _Values(self.item.name, tuple(map(self._read, column.texts)), column.codes)

    def partly_read(self) -> Iterator[RowError]:
        """Warn of cells such as `138/13.8`. They may mean two windings or one reconnectable one, so X is not filled."""
        if self.place is None or not isinstance(self.item.value_type, Kilovolts):
            return
        found, decimal, unit = self.found, self.conventions.decimal, self.conventions.unit
        column = found.sheet.table.rows.columns[self.place]
        several = {text for text in column.used() if holds_further_kv(text, decimal=decimal, unit=unit)}
        message = "Only the first voltage is kept. To keep each winding’s, give H, X and Y a column each."
        for line in found.having(()) if several else ():
            if column[line.index] in several:
                yield found.row_error(line, self.item.name, message)

    def _read(self, text: str) -> Any:
        """Return the cell's value, or an `_Unreadable` with the reason."""
        kind, name = self.item.value_type, self.item.name
        if self.unit_in_doubt and re.fullmatch(r"[^a-z]*\d[^a-z]*", text, re.IGNORECASE):
            small, large = UNITS_OF[type(kind)][:2]
            message = f"Many figures here are too large for {large}. Say if they are {small} (--unit {name}={small})."
            return _Unreadable(message, question=name)
        parts = text.split(";") if isinstance(kind, MultipleChoice) else [text]
        ours = [self.words.get(key_of(part), part) for part in parts] if self.words else parts
        # A workbook's numeric cells always use a decimal point.
        conventions = replace(self.conventions, decimal=".") if isinstance(text, NumberCell) else self.conventions
        try:
            value = kind.read(";".join(ours), conventions)
        except CellError as error:
            if isinstance(error, AmbiguousError) and (question := self._question(text)):
                remedy = f"Or set the file’s {question.replace('_', ' ')} (--{question.replace('_', '-')})."
                return _Unreadable(intern(f"{error} {remedy}"), question=question)
            unread = (part for part, word in zip(parts, ours, strict=True) if len(parts) == 1 or not self._reads(word))
            return _Unreadable(intern(str(error)), tuple(map(tidy, unread)))
        if kind.is_empty(value) and (is_blank(";".join(ours)) or value is None):
            value = self.constant
        if self.item.required and kind.is_empty(value) and self.item.name not in ("manufacturer", "serial"):
            return _Unreadable("This is needed.")
        return value

    def _reads(self, text: str, **settled: Any) -> bool:
        try:
            self.item.value_type.read(text, replace(self.conventions, **settled))
        except CellError:
            return False
        return True

    def _question(self, text: str) -> str | None:
        """Return the name of the option that would make this ambiguous value readable."""
        for option, answers in (("date_order", ("dmy", "mdy")), ("decimal", (".", ","))):
            if getattr(self.conventions, option) is None and any(
                self._reads(text, **{option: each}) for each in answers
            ):
                return option
        return None


def _conventions(found: Lines) -> Conventions:
    sheet = found.sheet

    def cells(kind: type) -> set[str]:
        places = [
            place for name, place in found.places.items() if isinstance(sheet.kind.columns[name].value_type, kind)
        ]
        every = (cell for place in places for cell in sheet.table.rows.columns[place].used())
        return {cell for cell in every if not isinstance(cell, NumberCell)}

    try:
        order = sheet.options.date_order or infer_date_order(sorted(cells(Date)))
    except AmbiguousError:
        # The file uses both date orders. Accept the unambiguous dates, and ask the user about the others.
        order = None
    return Conventions(order, sheet.options.decimal or infer_decimal(cells(Number)))
