"""The user's settings for reading a file. Any that are not given are detected from the file."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from tabular.dates import DateOrder
from tabular.numbers import DecimalMark


@dataclass(frozen=True)
class Options:
    sheet: str | None = None
    header_row: int | None = None
    encoding: str | None = None
    # Maps the file's heading to our column. An empty name skips that column.
    columns: dict[str, str] = field(default_factory=dict)
    # Maps our column to the text to use in rows that have no value.
    constants: dict[str, str] = field(default_factory=dict)
    # For each of our columns, maps a word in the file to the text to read instead.
    words: dict[str, dict[str, str]] = field(default_factory=dict)
    # Words that mean "no value" in any column.
    blanks: list[str] = field(default_factory=list)
    # Maps our column to the unit of its plain numbers, if the heading gives no unit.
    units: dict[str, str] = field(default_factory=dict)
    # Put the station's name before each ID. This is for registers in which every station has its own T1.
    ids_by_station: bool = False
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def for_another_file(self) -> dict[str, Any]:
        """Return the options to keep in a saved mapping. The table's location is detected again for each file."""
        return replace(self, sheet=None, header_row=None, encoding=None).as_json()

    def over(self, saved: dict[str, Any]) -> Self:
        """Return these options, with any gaps filled from a saved mapping."""
        merged: dict[str, Any] = {
            name: {**saved.get(name, {}), **mine} if isinstance(mine, dict) else mine or saved.get(name, mine)
            for name, mine in self.as_json().items()
        }
        for name, words in saved.get("words", {}).items():
            merged["words"][name] = words | self.words.get(name, {})
        return type(self)(**merged)
