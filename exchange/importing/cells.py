"""Read the cells of one column. Each distinct text is read only once, because registers repeat their values."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from sys import intern
from typing import TYPE_CHECKING, Any

from django.template.defaultfilters import pluralize

from exchange.importing.row_errors import first_few, quoted
from records.extras import KEPT
from records.value_types import Choice, Conventions, Date, Kilovolts, MultipleChoice, Number, Ratings
from records.vocabulary import choice_for
from tabular.durations import SECONDS, has_unclear_time_unit, names_its_unit, unit_named
from tabular.errors import AmbiguousError, CellError, FileError
from tabular.numbers import has_unclear_unit, point_may_mark_thousands
from tabular.reading import NumberCell
from tabular.words import is_blank, tidy

if TYPE_CHECKING:
    from exchange.importing.sheet import Sheet

ZERO = re.compile(r"\s*0+(?:[.,/-]0+){0,2}\s*")
BARE_FIGURE = re.compile(r"[^a-z:]*\d(?:e[+-]?\d)?[^a-z:]*", re.IGNORECASE)
UNIT_HEADING = re.compile(r"unit|uom|unidad|einheit", re.IGNORECASE)
# Nobody gives these to three decimal places, so a command may not assume that 40.000 of them is 40.
SMALL_UNITS = re.compile(r"(?<![a-z])(?:v|volts?|va|kvar?|min|minutes|seconds)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Reading:
    """A cell's value, where the cell says more than that."""

    value: Any
    # Values for other names. Each is used if the row has none of its own.
    also: Mapping[str, Any] = field(default_factory=dict)
    # A warning for each row that has this cell.
    warning: str = ""


@dataclass(frozen=True, slots=True)
class Unreadable:
    """Why a cell cannot be read."""

    message: str
    # The words that could not be read.
    words: Sequence[str] = ()
    # The question whose answer would make the cell readable.
    question: str = ""


def unit_spelled(units: Sequence[str], given: str) -> str:
    """Return the one of `units` that the user means, or ""."""
    return next((unit for unit in units if unit.lower() in (given.lower(), unit_named(given))), "")


class ColumnReader:
    """Reads one of our columns, from its place in the sheet. With no place, it only has the value for every row."""

    def __init__(self, sheet: "Sheet", name: str, place: int | None, conventions: Conventions) -> None:
        options = sheet.options
        self.sheet = sheet
        self.item = sheet.rules.columns[name]
        self.value_type = value_type = self.item.value_type
        self.heading = "" if place is None else sheet.table.header[place]
        self.column = None if place is None else sheet.table.rows.columns[place]
        self.words = dict.fromkeys(map(_key, options.blanks), "")
        self.words |= {_key(theirs): ours for theirs, ours in options.words.get(name, {}).items()}
        self.told_unit = unit_spelled(value_type.units, options.units.get(name, ""))
        self.unit_column, self.listed_units = self._units_beside(place)
        listed_unit = self.listed_units[0] if len(self.listed_units) == 1 else ""
        self.conventions = replace(conventions, unit=self.told_unit or listed_unit or value_type.unit_in(self.heading))
        self.constant = self._constant(replace(conventions, unit=self.told_unit if place is None else ""))
        self.unit_doubt = "" if self.conventions.unit else self._unit_doubt()
        # An export has a column for the kept text of a needed item, whose own cell is then empty.
        self.needed = self.item.required and name not in ("manufacturer", "serial")
        self.needed &= KEPT + name not in sheet.matched.values()
        # The texts that were read as empty, although they are not.
        self.emptied: set[str] = set()
        # A text whose point was taken for a decimal mark, although it could mark thousands.
        self.assumed_decimal = ""

    def read(self, text: str) -> Any:
        """Return the cell's value, a `Reading` or an `Unreadable`."""
        value_type = self.value_type
        parts = text.split(";") if isinstance(value_type, MultipleChoice) else [text]
        ours = list(map(self._translated, parts)) if self.words or isinstance(value_type, Choice) else parts
        meant = "" if self._is_zero(";".join(ours)) else ";".join(ours)
        if len(self.listed_units) > 1 and BARE_FIGURE.fullmatch(meant):
            return Unreadable(
                intern(
                    f"The column “{self.unit_column}” gives different units: {', '.join(self.listed_units)}. Load the "
                    "rows of one unit at a time, or write each figure with its unit."
                )
            )
        if self.unit_doubt and BARE_FIGURE.fullmatch(meant):
            return Unreadable(self.unit_doubt, question=self.item.name)
        # A workbook's numeric cells always use a decimal point.
        conventions = replace(self.conventions, decimal=".") if isinstance(text, NumberCell) else self.conventions
        if conventions.decimal is None and self._may_be_thousands(meant):
            if self.sheet.can_ask or SMALL_UNITS.search(f"{meant} {conventions.unit}"):
                return Unreadable("The point may be a decimal mark, or may mark thousands.", question="decimal")
            self.assumed_decimal = self.assumed_decimal or meant
        try:
            value = self.sheet.rules.read_cell(self.item, meant, conventions)
        except CellError as error:
            if isinstance(error, AmbiguousError) and (question := self._question(meant)):
                return Unreadable(intern(str(error)), question=question)
            unread = (part for part, word in zip(parts, ours, strict=True) if len(parts) == 1 or not self._reads(word))
            return Unreadable(intern(str(error)), tuple(map(tidy, unread)))
        if isinstance(value, Reading) or not value_type.is_empty(value):
            return self._with_other_words(value, parts) if self.words and self.item.box else value
        if value is not False or is_blank(meant):
            self.emptied.add(text)
        if is_blank(meant) or value is None:
            value = self.constant
        return Unreadable("This is needed.") if self.needed and value_type.is_empty(value) else value

    def notes(self) -> list[str]:
        """Say what was assumed about the column. Call it after `read`."""
        if self.column is None:
            return []
        notes = []
        name = self.item.name
        unit = getattr(self.value_type, "unit", "")
        assumed = not (self.conventions.unit or self.unit_doubt or self.listed_units)
        if assumed and not self.sheet.can_ask and self._has_bare_durations():
            notes.append(
                f"The column “{self.heading}” names no unit, so its figures are taken as {unit}. "
                f"If they are not, say so, as in --unit {name}=hours."
            )
        if self.assumed_decimal:
            notes.append(
                f"In the column “{self.heading}”, the point in {quoted(self.assumed_decimal)} is taken as a decimal "
                "mark. If it marks thousands, add --decimal ,"
            )
        if len(self.listed_units) == 1 and not self.told_unit:
            notes.append(
                f"The column “{self.heading}” is read in {self.listed_units[0]}, as “{self.unit_column}” says."
            )
        if self.told_unit and self.value_type.unit_in(self.heading) not in ("", self.told_unit):
            notes.append(f"The column “{self.heading}” is read in {self.told_unit}, as you said.")
        if emptied := {text for text in self.emptied if text.strip()}:
            counts = Counter(tidy(text) for text in self.column if text in emptied)
            words = [quoted(text) for text, _ in counts.most_common()]
            rows = counts.total()
            if rows:
                where = f"{rows:,} row{pluralize(rows)} of the column “{self.heading}”"
                notes.append(f"Read as not known, in {where}: {first_few(words, 20)}.")
        return notes

    def _constant(self, conventions: Conventions) -> Any:
        name = self.item.name
        constants = self.sheet.options.constants
        if name not in constants:
            return self.value_type.empty
        try:
            text = ";".join(map(self._in_our_words, constants[name].split(";")))
            return self.sheet.rules.read_cell(self.item, text, conventions)
        except CellError as error:
            raise FileError(f"The value for every row’s {name}, “{constants[name]}”: {error}") from None

    def _translated(self, part: str) -> str:
        return self._in_our_words(self.words.get(_key(part), part))

    def _in_our_words(self, text: str) -> str:
        if isinstance(self.value_type, Choice) and (code := choice_for(self.sheet.kind.name, self.value_type, text)):
            return self.value_type.labels[self.value_type.mark(code)]
        return text

    def _with_other_words(self, value: Any, parts: Sequence[str]) -> Any:
        """Put the words that the user called "Other" in that choice's box."""
        assert self.item.box and isinstance(self.value_type, Choice)
        answered = (part for part in parts if _key(part) in self.words)
        others = [tidy(part) for part in answered if self.value_type.find(self._translated(part)) == self.item.other]
        if not others or isinstance(value, Reading):
            return value
        return Reading(value, {self.item.box.name: "; ".join(others)})

    def _is_zero(self, text: str) -> bool:
        """Return whether this is a 0 in a column that cannot hold one. Registers write that for "not known"."""
        impossible = isinstance(self.value_type, Date) or (
            isinstance(self.value_type, Number) and self.value_type.low > 0
        )
        return impossible and ZERO.fullmatch(text) is not None

    def _may_be_thousands(self, text: str) -> bool:
        """Return whether a figure such as 40.000 could be thousands here. Our own files always have a decimal point."""
        theirs = isinstance(self.value_type, Number) and self.heading != self.item.name
        return theirs and point_may_mark_thousands(text) and self._reads(text, decimal=",")

    def _units_beside(self, place: int | None) -> tuple[str, list[str]]:
        """Return the next column's heading and the units in it, if it holds nothing but units of this item."""
        table = self.sheet.table
        units = self.value_type.units
        if place is None or not units or place + 1 == len(table.header):
            return "", []
        heading = table.header[place + 1]
        named_units = set()
        for text in map(tidy, table.rows.columns[place + 1].used()):
            if not is_blank(text):
                # A lone letter may be a connection or an answer, unless the heading says otherwise.
                if not (unit := unit_spelled(units, text)) or (len(text) == 1 and not UNIT_HEADING.search(heading)):
                    return "", []
                named_units.add(unit)
        return heading, sorted(named_units)

    def _unit_doubt(self) -> str:
        """Return why the column's plain numbers cannot be read until the user gives their unit, or ""."""
        value_type = self.value_type
        if self.sheet.can_ask and self._has_bare_durations():
            return "The heading does not say what unit of time this is in."
        if self.column is None:
            return ""
        if self._has_bare_durations() and has_unclear_time_unit(self.heading):
            return "The heading names no plain length of time."
        if not isinstance(value_type, Kilovolts | Ratings):
            return self.sheet.rules.unit_doubt(self.item, self.heading)
        if has_unclear_unit(self.heading, value_type.units):
            return "The heading does not make clear what unit this is in."
        # If many are too large, the column may be in kVA, and its small figures then only look like MVA.
        figures = [int(cell) for cell in set(map(str.strip, self.column.used())) if re.fullmatch("[0-9]{1,9}", cell)]
        if sum(figure > value_type.high for figure in figures) >= max(2, len(figures) / 4):
            return f"Many figures here are too large for {value_type.unit}."
        return ""

    def _has_bare_durations(self) -> bool:
        if self.column is None or getattr(self.value_type, "unit", "") not in SECONDS:
            return False
        return any(re.search(r"\d", text) and not names_its_unit(text) for text in self.column.used())

    def _reads(self, text: str, **settled: Any) -> bool:
        try:
            self.sheet.rules.read_cell(self.item, text, replace(self.conventions, **settled))
        except CellError:
            return False
        return True

    def _question(self, text: str) -> str | None:
        """Return the name of the option that would make this ambiguous value readable."""
        for option, answers in (("date_order", ("dmy", "mdy")), ("decimal", (".", ","))):
            if getattr(self.conventions, option) is None and any(
                self._reads(text, **{option: answer}) for answer in answers
            ):
                return option
        return None


def _key(word: str) -> str:
    return tidy(word).casefold()
