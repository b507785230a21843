"""Everything that a user can say about how to read a file. Whatever is left unsaid is worked out."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from tabular.dates import DateOrder
from tabular.numbers import DecimalMark


@dataclass(frozen=True)
class Options:
    sheet: str | None = None
    header_row: int | None = None
    encoding: str | None = None
    # Their heading, and our column for it. An empty name leaves it out.
    columns: dict[str, str] = field(default_factory=dict)
    # Our column, and the text for every row that has none of its own.
    constants: dict[str, str] = field(default_factory=dict)
    # For each of our columns: their word, and the text to read in its place.
    words: dict[str, dict[str, str]] = field(default_factory=dict)
    # Words that mean "no value" in any column.
    blanks: list[str] = field(default_factory=list)
    # Our column, and the unit of its bare figures, where the heading gives none.
    units: dict[str, str] = field(default_factory=dict)
    # For registers in which every station has its own T1: an ID is then the station's name and that.
    ids_by_station: bool = False
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def for_another_file(self) -> dict[str, Any]:
        """What a saved mapping keeps. Where the table lies is found afresh each time."""
        return replace(self, sheet=None, header_row=None, encoding=None).as_json()

    def over(self, saved: dict[str, Any]) -> Self:
        """These options, with a saved mapping's where they say nothing."""
        merged: dict[str, Any] = {
            name: {**saved.get(name, {}), **mine} if isinstance(mine, dict) else mine or saved.get(name, mine)
            for name, mine in self.as_json().items()
        }
        for name, words in saved.get("words", {}).items():
            merged["words"][name] = words | self.words.get(name, {})
        return type(self)(**merged)
