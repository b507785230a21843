"""The types of value that a form item holds. Each reads text, checks a value, and writes it for a file or a page."""

import math
import re
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, ClassVar

from django.db.models import IntegerChoices
from django.utils import timezone

from core import digits
from records.choices import aliases_of
from tabular.dates import DateOrder, read_date
from tabular.durations import DAY_CLOCK, SECONDS, heading_time_unit, read_duration
from tabular.errors import CellError
from tabular.numbers import DecimalMark, heading_unit, read_kv, read_number, read_ratings, read_windings, write_number
from tabular.partial_date import PartialDate
from tabular.timestamps import read_time
from tabular.words import fold, is_blank, read_flag, tidy, unaccented

_UNITS = {"kV": ("V", "kV"), "MVA": ("kVA", "MVA", "VA", "kVAR", "MVAR"), "%": ("%", "pu")}
_PER_UNIT = re.compile(r"(?<![a-z])(?:p\.?u|per[ _-]unit)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Conventions:
    """What is known of how the text was written. With None, a value that has two readings is refused."""

    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    today: date = field(default_factory=timezone.localdate)
    # The unit that a column's heading gives, such as V, kVA or hours.
    unit: str = ""


class ValueType:
    """How one type of value is read from text, checked, written to a file and shown on a page."""

    empty: ClassVar[Any] = None

    @property
    def stored_range(self) -> tuple[float, float] | None:
        """The lowest and highest value, where the database can enforce them."""
        return None

    @property
    def units(self) -> tuple[str, ...]:
        """The units that plain numbers in a file's column may be in."""
        return ()

    def unit_in(self, heading: str) -> str:
        """The unit that a column's heading names for this type of value, or ""."""
        return ""

    def read(self, text: str, conventions: Conventions) -> Any:
        """The value that this text spells, or CellError."""
        value = self.empty if is_blank(text) else self._read(text, conventions)
        if problem := self.problem(value, conventions.today):
            raise CellError(problem)
        return value

    def is_empty(self, value: Any) -> bool:
        return value is None or value == self.empty

    def problem(self, value: Any, today: date) -> str | None:
        return None if self.is_empty(value) else self._problem(value, today)

    def write(self, value: Any) -> str:
        """The text for a file's cell, which reads back as the same value."""
        return "" if self.is_empty(value) else self._write(value)

    def show(self, written: str) -> str:
        """Written text in words, with every digit: for a condition or a message about the value."""
        return written

    def show_rounded(self, written: str) -> str:
        """Written text as a record's page, a list or a printed form shows it."""
        return self.show(written)

    def show_change(self, before: str, after: str) -> tuple[str, str]:
        """Both sides of a change, rounded unless that would make them look the same."""
        show = self.show if self.show_rounded(before) == self.show_rounded(after) else self.show_rounded
        return show(before), show(after)

    def _read(self, text: str, conventions: Conventions) -> Any:
        raise NotImplementedError

    def _problem(self, value: Any, today: date) -> str | None:
        return None

    def _write(self, value: Any) -> str:
        return str(value)


@dataclass
class Text(ValueType):
    empty = ""
    length: int = 120
    lines: bool = False

    def _read(self, text: str, conventions: Conventions) -> str:
        return re.sub(r"\r\n?", "\n", text).strip() if self.lines else tidy(text)

    def _problem(self, value: Any, today: date) -> str | None:
        text = str(value)
        if len(text) > self.length:
            return f"Shorten this to {self.length:,} characters; it has {len(text):,}."
        if re.search("[\x00\ud800-\udfff]", text):
            return "This holds a character that cannot be stored. Type it again."
        if not self.lines and re.fullmatch(r"""(?i:ditto|idem)|do\.?|["”〃]|''""", text):
            return "This is a ditto mark. Write the value itself."
        if re.fullmatch(r"#[¡¿]?[A-ZÉÚ/0_]{3,}[!?]|Err:\d{3}|#{4,}", text):
            return "This is a formula that has no value. Mend it in the spreadsheet, or open and save the file."
        return None


class Name(Text):
    """Text that identifies something, so punctuation alone will not do."""

    def _problem(self, value: Any, today: date) -> str | None:
        return super()._problem(value, today) if fold(str(value)) else "This needs at least one letter or digit."


class Serial(Name):
    UNREADABLE = (
        *("none", "missing", "illegible", "notlegible", "unreadable", "nonameplate", "noplate", "noserial"),
        *("ilegible", "sinplaca", "sinserie", "sinnumero", "sn", "ilegivel", "semplaca", "semnumero"),
        *("illisible", "sansplaque", "unleserlich", "unlesbar", "fehlt"),
    )

    def _read(self, text: str, conventions: Conventions) -> str:
        return "" if fold(unaccented(text)) in self.UNREADABLE else super()._read(text, conventions)

    def _problem(self, value: Any, today: date) -> str | None:
        if re.fullmatch(r"\d[.,]\d+E\+\d\d", value):
            return "A spreadsheet has rounded this serial. Format its column as text, and type it again."
        return super()._problem(value, today)


class TimeOfDay(Text):
    """A time on the local clock, as `14:30` or `14:30:15`."""

    def _read(self, text: str, conventions: Conventions) -> str:
        clock = read_time(text)
        return clock.strftime("%H:%M:%S" if clock.second else "%H:%M")

    def _problem(self, value: Any, today: date) -> str | None:
        return None if re.fullmatch(r"([01]\d|2[0-3])(:[0-5]\d){1,2}", value) else "Write a time of day, such as 14:30."


class Date(ValueType):
    def _read(self, text: str, conventions: Conventions) -> PartialDate:
        return read_date(text, today=conventions.today, order=conventions.date_order)

    def _problem(self, value: PartialDate, today: date) -> str | None:
        if value.day and 1900 <= (year := (value.first_day - date(1899, 12, 30)).days) <= 2100:
            return f"A spreadsheet shows the year {year} like this in a date cell. Write that year, or else the month."
        return "This date is in the future." if value.first_day > today else None


@dataclass
class Number(ValueType):
    low: float
    high: float
    unit: str
    # For a type that also has values which are not numbers: one of them, such as `<1`.
    example_text: ClassVar[str] = ""

    @property
    def stored_range(self) -> tuple[float, float] | None:
        return self.low, self.high

    def show(self, written: str) -> str:
        return written and f"{written} {self.unit.removesuffix('s') if written == '1' else self.unit}"

    def show_rounded(self, written: str) -> str:
        # Only lengths of time are calculated, from two moments or from another unit. A nameplate's figures are given.
        is_time = written and self.unit in SECONDS
        return self.show(digits.duration(float(written)) if is_time else written)

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(SECONDS) if self.unit in SECONDS else _UNITS.get(self.unit, ())

    def unit_in(self, heading: str) -> str:
        if self.unit in SECONDS:
            return heading_time_unit(heading)
        if self.unit == "%":
            return "pu" if _PER_UNIT.search(heading) else ""
        return heading_unit(heading, self.units) if self.units else ""

    def _read(self, text: str, conventions: Conventions) -> Any:
        decimal = conventions.decimal
        unit = conventions.unit
        if self.unit in SECONDS:
            unit = unit if unit in SECONDS or unit == DAY_CLOCK else ""
            return read_duration(text, to=self.unit, unit=unit, decimal=decimal)
        if self.unit == "%" and "%" not in text and (unit == "pu" or _PER_UNIT.search(text)):
            return round(100 * read_number(text, decimal=decimal, units=["pu", "p.u."]), 9)
        value = read_number(text, decimal=decimal, units=[self.unit])
        return value / 1000 if (self.unit, unit) == ("kV", "V") and "kv" not in text.lower() else value

    def _problem(self, value: Any, today: date) -> str | None:
        if math.isfinite(value) and self.low <= value <= self.high:
            return None
        return f"Give a figure from {self.low:,g} to {self.high:,g} {self.unit}."

    def _write(self, value: Any) -> str:
        return write_number(value)


class Kilovolts(Number):
    def _read(self, text: str, conventions: Conventions) -> float:
        return read_kv(text, decimal=conventions.decimal, unit=conventions.unit)

    def read_all(self, text: str, conventions: Conventions) -> tuple[float, ...]:
        """The voltage of each winding in text such as `138/13.8`, or CellError. `read` gives only the first."""
        values = () if is_blank(text) else read_windings(text, decimal=conventions.decimal, unit=conventions.unit)
        if problem := next(filter(None, (self.problem(value, conventions.today) for value in values)), None):
            raise CellError(problem)
        return values


class Ratings(Number):
    """A rating for each stage of cooling, such as 30/40/50/56 (6.5.16)."""

    empty = ()
    stored_range = None
    MAX_RATINGS = 4

    def _read(self, text: str, conventions: Conventions) -> tuple[float, ...]:
        return read_ratings(text, decimal=conventions.decimal, unit=conventions.unit)

    def _problem(self, value: Any, today: date) -> str | None:
        if len(value) > self.MAX_RATINGS:
            return f"Give at most {self.MAX_RATINGS} ratings, such as 30/40/50/56."
        return next(filter(None, (Number._problem(self, rating, today) for rating in value)), None)

    def _write(self, value: Any) -> str:
        return "/".join(map(write_number, value))


class YesOrNo(ValueType):
    """Yes, no, or not stated."""

    def show(self, written: str) -> str:
        return written.capitalize()

    def _read(self, text: str, conventions: Conventions) -> bool:
        return read_flag(text)

    def _write(self, value: bool) -> str:
        return "yes" if value else "no"


class Flag(YesOrNo):
    """A mark that a record has or lacks."""

    empty = False


@dataclass
class Choice(ValueType):
    """One choice from a list. It reads from its number or letter on the form, its wording, or an alias."""

    choices: type[IntegerChoices]
    # False for a list whose stored numbers mean nothing to users.
    numbered: ClassVar[bool] = True

    @property
    def stored_range(self) -> tuple[float, float] | None:
        return min(self.choices.values), max(self.choices.values)

    def mark(self, code: int) -> str:
        """How a file and a form name this choice."""
        return str(int(code))

    @cached_property
    def labels(self) -> dict[str, str]:
        """Each choice's wording by its mark."""
        return {self.mark(choice.value): str(choice.label) for choice in self.choices}

    def caption(self, mark: str) -> str:
        """A choice as a form offers it: its number or letter, then its wording."""
        return f"({mark}) {self.labels[mark]}"

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {mark: choice.value for choice in self.choices for mark in (str(choice.value), self.mark(choice.value))}

    @cached_property
    def _written(self) -> dict[int, str]:
        return {choice.value: self.mark(choice.value) for choice in self.choices}

    @cached_property
    def _wordings(self) -> dict[str, int]:
        wordings = {}
        for choice in self.choices:
            label = str(choice.label)
            for wording in (label, label.partition(" (")[0], *aliases_of(self.choices).get(choice, ())):
                wordings[fold(wording)] = wordings[fold(self.mark(choice.value) + wording)] = choice.value
        return wordings

    def find(self, text: str) -> int | None:
        marked = re.fullmatch(r"\(?0?(\d{1,2}|[A-Z])(?:[.,]0+)?\)?", tidy(text).upper())
        return (marked and self._codes.get(marked[1])) or self._wordings.get(fold(text))

    def read(self, text: str, conventions: Conventions) -> Any:
        # "Unknown" and "None" are blanks, except in a list that has them as choices.
        code = self.find(text)
        if code is None and not is_blank(text):
            raise CellError(self._refusal)
        return code

    def show(self, written: str) -> str:
        return self.labels.get(written, written)

    @property
    def _refusal(self) -> str:
        return f"Choose from: {'; '.join(f'{mark} {label}' for mark, label in self.labels.items())}."

    def _problem(self, value: Any, today: date) -> str | None:
        return None if value in self._written else self._refusal

    def _write(self, value: Any) -> str:
        return self._written.get(value) or self.mark(value)


class LetterChoice(Choice):
    """One choice that the form marks with a letter."""

    def mark(self, code: int) -> str:
        return chr(ord("A") + code - 1)


class MultipleChoice(Choice):
    """Any number of choices, separated by semicolons."""

    empty = ()
    stored_range = None

    def read(self, text: str, conventions: Conventions) -> tuple[int, ...]:
        codes = {Choice.read(self, part, conventions) for part in text.split(";")}
        return tuple(sorted(codes - {None}))

    def show(self, written: str) -> str:
        return "; ".join(Choice.show(self, mark) for mark in written.split(";"))

    @property
    def _refusal(self) -> str:
        return f"{super()._refusal} Put a semicolon between several."

    def _problem(self, value: Any, today: date) -> str | None:
        return next(filter(None, (Choice._problem(self, code, today) for code in value)), None)

    def _write(self, value: Any) -> str:
        return ";".join(map(self.mark, value))
