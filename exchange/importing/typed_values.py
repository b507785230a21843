"""Tell the values that a person entered from those that an import wrote, so that no blank cell erases one unseen."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, NamedTuple
from uuid import UUID

from exchange.importing.authorship import Author, Authorship
from exchange.importing.lines import Line, Lines
from exchange.importing.sheet import key_of
from records.extras import KEPT, OWN, RecordWithExtras
from tabular.words import is_blank


class TypedValue(NamedTuple):
    """A value that a person entered, and whose cell in the file is blank."""

    row: int
    record: str
    item: str
    value: str


class TypedValues:
    """Looks at the history of some units, but only once a blank cell meets a stored value."""

    def __init__(self, lines: Lines, units: Collection[UUID]) -> None:
        self.lines = lines
        self.units = units
        self.blanks = set(map(key_of, lines.sheet.options.blanks))
        self.met: list[TypedValue] = []

    def guard(self, record: RecordWithExtras, changes: Mapping[str, Any], line: Line) -> dict[str, Any]:
        """Note the typed values that these changes would clear. Return the changes, without those if they are kept."""
        kept = set()
        for name, value in changes.items():
            if value or name not in self.lines.places or not (stored := stored_text(record, name)):
                continue
            if value == 0 and value is not False:
                continue
            cell = self.lines.cell(line, name)
            blank = (is_blank(cell) or key_of(cell) in self.blanks) and not changes.get(KEPT + name)
            if blank and self.authorship.of(record.uid, name) == Author.PERSON:
                self.met.append(TypedValue(line.number, _name_of(record), record.label_of(name), stored))
                kept.add(name)
        if not self.lines.sheet.keeps_typed:
            return dict(changes)
        return {name: value for name, value in changes.items() if name not in kept}

    @cached_property
    def authorship(self) -> Authorship:
        return Authorship(self.units)


def stored_text(record: RecordWithExtras, name: str) -> str:
    """Return what a record holds for an item or an own column, as a page shows it, or ""."""
    if name.startswith(OWN):
        heading = key_of(name.removeprefix(OWN))
        return next((text for own, text in record.own.items() if key_of(own) == heading), "")
    if name not in record.layout:
        return ""
    value_type = record.layout[name].value_type
    value = getattr(record, name)
    return "" if value_type.is_empty(value) else value_type.show(value_type.write(value))


def _name_of(record: Any) -> str:
    return str(record) if record.unit is record else f"{record.unit}, {record}"
