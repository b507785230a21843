"""A sheet's rows as the values of form items."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from exchange.importing.cells import Reading, Unreadable
from exchange.importing.row_errors import RowError
from records.extras import KEPT

if TYPE_CHECKING:
    from exchange.importing.sheet import Sheet

# In a column's values: the row comes from a table that lacks this column.
ABSENT = object()


@dataclass(slots=True)
class Line:
    # The row's index in the table, and its number as a spreadsheet shows it.
    index: int
    number: int
    # By our column's name, `own:Heading` or `kept:item`. An item that is not here is left as it is stored.
    values: dict[str, Any]
    warnings: list[RowError] = field(default_factory=list)
    # The cells whose text is kept, each with the reason.
    kept: list[RowError] = field(default_factory=list)
    # Any of these refuses the row.
    errors: list[RowError] = field(default_factory=list)
    # For an item that took its value from another of our columns: that column.
    sources: dict[str, str] = field(default_factory=dict)
    # It is older than the records, so it may fill their gaps but changes no value.
    only_fills: bool = False


class Values(NamedTuple):
    """One column's values. Each row's is `by_code[code]`, and `special` has more to say of some codes."""

    name: str
    by_code: tuple[Any, ...]
    codes: Sequence[int]
    special: Mapping[int, Reading | Unreadable]
    # Some rows' value is `ABSENT`.
    partial: bool = False


@dataclass
class Lines:
    """A sheet's parsed values. They are stored by column, and a row is put together only when it is needed."""

    sheet: "Sheet"
    # The positions in a row of each of our columns that the file has.
    places: dict[str, list[int]]
    columns: list[Values] = field(default_factory=list)
    # The indexes of the rows that are neither refused nor set aside for their cells.
    readable: Sequence[int] = ()
    errors: list[RowError] = field(default_factory=list)
    set_aside: list[RowError] = field(default_factory=list)
    # The numbers of the rows that lack only their unit.
    lacking_unit: set[int] = field(default_factory=set)
    # What was assumed about whole columns.
    notes: list[str] = field(default_factory=list)
    # The number of rows for each column and unreadable word.
    unread: Counter[tuple[str, str]] = field(default_factory=Counter)
    # Each sheet from which only some rows were chosen: the whole of it, and those rows' numbers.
    chosen_from: list[tuple["Sheet", Sequence[int]]] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.readable)

    def line(self, index: int) -> Line:
        """Return a whole row, with all that follows from its cells."""
        line = self.bare_line(index, self.columns)
        cells = [(name, special.get(codes[index])) for name, _, codes, special, _ in self.columns if special]
        # Kept text comes first, so that no other column fills an item that has some.
        for name, cell in cells:
            if isinstance(cell, Unreadable):
                self.reject(line, name, cell.message, cell.question)
        for name, cell in cells:
            if isinstance(cell, Reading):
                self._add(line, name, cell)
        self.sheet.rules.complete(line, self)
        return line

    def bare_line(self, index: int, columns: Sequence[Values]) -> Line:
        """Return a row with only these columns' own values. A cell that cannot be read is empty."""
        values = {name: by_code[codes[index]] for name, by_code, codes, _, _ in columns}
        for column in columns:
            if column.partial and values[column.name] is ABSENT:
                del values[column.name]
        if self.sheet.options.ids_by_station and values.get("user_id") and values.get("station"):
            values["user_id"] = f"{values['station']} {values['user_id']}"
        return Line(index, self.sheet.table.rows.numbers[index], values)

    def having(self, names: Collection[str]) -> Iterator[Line]:
        """Return every readable line, with only the named columns' values."""
        columns = [column for column in self.columns if column.name in names]
        return (self.bare_line(index, columns) for index in self.readable)

    def values_of(self, name: str) -> Iterator[Any]:
        """Return one column's value from every readable line, or nothing if the file has no such column."""
        columns = (column for column in self.columns if column.name == name)
        values = (column.by_code[column.codes[index]] for column in columns for index in self.readable)
        return (value for value in values if value is not ABSENT)

    def heading(self, name: str) -> str:
        """Return the file's heading for one of our columns, or "" if it has none."""
        return " + ".join(self.sheet.table.header[place] for place in self.places.get(name, ()))

    def cell(self, line: Line, name: str) -> str:
        """Return the text that the row has for one of our columns."""
        places = self.places.get(line.sources.get(name, name), ())
        cells = (self.sheet.table.rows.columns[place][line.index].strip() for place in places)
        return "/".join(filter(None, cells))

    def row_error(self, line: Line, name: str | None, message: str, question: str = "") -> RowError:
        name = name or ""
        return RowError(
            line.number, message, self.heading(line.sources.get(name, name)) or name, self.cell(line, name), question
        )

    def warn(self, line: Line, name: str, message: str, question: str = "") -> None:
        line.warnings.append(self.row_error(line, name, message, question))

    def offer(self, line: Line, source: str, name: str, value: Any) -> None:
        """Give the row a value that follows from its column `source`. If it has another of its own, warn."""
        own = line.values.get(name)
        if own in (None, "") and not line.values.get(KEPT + name):
            line.values[name] = value
        elif own != value:
            item = self.sheet.rules.columns[name]
            shown = item.value_type.show(item.value_type.write(value))
            self.warn(line, source, f"This gives “{shown}” for {item.title}, but that item’s own column is used.")

    def may_keep(self, line: Line, name: str) -> bool:
        """Return whether this row may load without its cell in this column."""
        sheet = self.sheet
        allowed = sheet.options.keep_unreadable or name in sheet.forgiven
        identifies = name == "station" and sheet.options.ids_by_station
        target = sheet.rules.kept_as.get(name, name)
        return allowed and not identifies and sheet.rules.can_keep(target) and bool(self.cell(line, name))

    def keep(self, line: Line, name: str, why: str, question: str = "") -> None:
        """Leave an item without a value, and keep the text of the row's cell in this column."""
        target = self.sheet.rules.kept_as.get(name, name)
        if target != name and (line.values.get(target) is not None or line.values.get(KEPT + target)):
            self.warn(line, name, f"{why} The row is loaded without it.", question)
            return
        line.values.pop(target, None)
        line.values[KEPT + target] = self.cell(line, name)
        line.kept.append(self.row_error(line, name, why, question))

    def reject(self, line: Line, name: str, why: str, question: str = "") -> None:
        """Keep this cell as text if the options allow that, or else refuse its row."""
        if self.may_keep(line, name):
            self.keep(line, name, why, question)
        else:
            line.errors.append(self.row_error(line, name, why, question))

    def _add(self, line: Line, name: str, reading: Reading) -> None:
        for other, value in reading.also.items():
            if other in self.sheet.rules.columns:
                self.offer(line, name, other, value)
            else:
                line.values[other] = value
        if reading.warning:
            self.warn(line, name, reading.warning)
