"""The user's settings for reading a file. Any that are not given are detected from the file."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from tabular.dates import DateOrder
from tabular.numbers import DecimalMark


@dataclass(frozen=True)
class Options:
    """Imports and saved mappings store these as JSON. So a new option needs a default, and none may be renamed."""

    sheet: str | None = None
    # Further sheets of the same workbook, which are loaded with it.
    more_sheets: list[str] = field(default_factory=list)
    header_row: int | None = None
    encoding: str | None = None
    # Maps the file's heading to our column, or to `own:Heading`. An empty name skips that column.
    columns: dict[str, str] = field(default_factory=dict)
    # Headings to keep as own columns, whether or not they are also matched to an item.
    keep: list[str] = field(default_factory=list)
    # Each maps a heading to values. A row is read if it has one of them under every heading of `only`, and under
    # none of `skip`.
    only: dict[str, list[str]] = field(default_factory=dict)
    skip: dict[str, list[str]] = field(default_factory=dict)
    # Maps our column to the text to use in rows that have no value.
    constants: dict[str, str] = field(default_factory=dict)
    # For each of our columns, maps a word in the file to the text to read instead.
    words: dict[str, dict[str, str]] = field(default_factory=dict)
    # Words that mean "no value" in any column.
    blanks: list[str] = field(default_factory=list)
    # Maps our column to the unit of its plain numbers. It outranks the heading's.
    units: dict[str, str] = field(default_factory=dict)
    # The unit, V or kV, of voltages that are too high for their row's rating.
    doubtful_voltages: str | None = None
    # Put the station's name before each ID. This is for registers in which every station has its own T1.
    ids_by_station: bool = False
    # Rows that share an ID are parallel units.
    number_repeats: bool = False
    # A row loads with an unreadable item empty, and its text kept.
    keep_unreadable: bool = False
    # Another in-service date for a unit's only installation corrects it.
    correct_dates: bool = False
    # The date on which the register lists every unit in service. With none, it is an ordinary import.
    complete: str | None = None
    # The answers to a complete register's questions: see `reconciling`.
    answers: dict[str, str] = field(default_factory=dict)
    # Whether a blank cell leaves a value that a person typed. Unless told, the browser keeps it and a command does not.
    keep_typed: bool | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None

    @property
    def headings(self) -> list[str]:
        """The headings that a file must have for these options to apply."""
        return [*(heading for heading, name in self.columns.items() if name), *self.keep, *self.only, *self.skip]

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def for_another_file(self) -> dict[str, Any]:
        """Return the options to keep in a saved mapping.

        The table's location is detected again for each file, and what was decided about this file's faults is not kept.
        """
        decided = replace(self, keep_unreadable=False, correct_dates=False, doubtful_voltages=None)
        decided = replace(decided, complete=None, answers={}, keep_typed=None)
        return replace(decided, sheet=None, more_sheets=[], header_row=None, encoding=None).as_json()

    def over(self, saved: dict[str, Any]) -> Self:
        """Return these options, with any gaps filled from a saved mapping."""
        merged: dict[str, Any] = {
            name: {**saved.get(name, {}), **mine} if isinstance(mine, dict) else mine or saved.get(name, mine)
            for name, mine in self.as_json().items()
        }
        for name, words in saved.get("words", {}).items():
            merged["words"][name] = words | self.words.get(name, {})
        merged["keep"] = list(dict.fromkeys([*saved.get("keep", ()), *self.keep]))
        return type(self)(**merged)
