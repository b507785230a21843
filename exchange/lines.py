"""A table's rows read as form values."""

import difflib
from dataclasses import dataclass, field
from typing import Any

from exchange.faults import Fault
from exchange.files import FileKind
from records.items import Item
from records.kinds import Conventions, Date, Number
from tabular.dates import DateOrder, infer_date_order
from tabular.errors import AmbiguousError, CellError, FileError
from tabular.numbers import infer_decimal
from tabular.reading import Row, Table


@dataclass(slots=True)
class Line:
    row: Row
    values: dict[str, Any]


@dataclass
class Lines:
    kind: FileKind
    table: Table
    # The place in each row of every item that the file has.
    places: dict[str, int]
    lines: list[Line] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def fault(self, row: Row, name: str | None, message: str) -> Fault:
        if name not in self.places:
            return Fault(row.number, message, name or "")
        place = self.places[name]
        return Fault(row.number, message, self.table.header[place], row.cells[place].strip())


def read_lines(kind: FileKind, table: Table, date_order: DateOrder | None = None) -> Lines:
    found = Lines(kind, table, {}, notes=list(table.notes))
    _place_columns(found)
    conventions = _conventions(found, date_order)
    columns = [(kind.items[name], place, {}) for name, place in found.places.items()]  # type: ignore[var-annotated]
    for row in table.rows:
        values, sound = {}, True
        for item, place, seen in columns:
            text = row.cells[place]
            if text not in seen:
                seen[text] = _read(item, text, conventions)
            if isinstance(value := seen[text], CellError):
                found.faults.append(found.fault(row, item.name, str(value)))
                sound = False
            values[item.name] = value
        if sound:
            found.lines.append(Line(row, values))
    return found


def _read(item: Item, text: str, conventions: Conventions) -> Any:
    try:
        value = item.kind.read(text, conventions)
    except AmbiguousError as error:
        return CellError(f"{error} Or say which with --date-order.") if isinstance(item.kind, Date) else error
    except CellError as error:
        return error
    return CellError("This is needed.") if item.required and value == item.kind.empty else value


def _place_columns(found: Lines) -> None:
    kind, header = found.kind, found.table.header
    for place, heading in enumerate(header):
        if (item := kind.item_headed(heading)) is None:
            if heading or any(row.cells[place].strip() for row in found.table.rows):
                near = difflib.get_close_matches(heading.lower(), kind.items, n=1)
                hint = f" Did you mean {near[0]}?" if near else ""
                found.notes.append(f"Column {place + 1}, “{heading}”, is not one of ours and is not loaded.{hint}")
        elif item.name in found.places:
            raise FileError(f"Columns {found.places[item.name] + 1} and {place + 1} are both {item.name}. Remove one.")
        else:
            found.places[item.name] = place
    needed = [
        name
        for name in ("manufacturer", "serial", *(() if kind.has_units else (kind.date,)))
        if name not in found.places
    ]
    if needed:
        raise FileError(
            f"A {kind.name} file needs the column {' and '.join(needed)}. This one has: {', '.join(header)}."
        )


def _conventions(found: Lines, date_order: DateOrder | None) -> Conventions:
    def cells(kind: type) -> list[str]:
        places = [place for name, place in found.places.items() if isinstance(found.kind.items[name].kind, kind)]
        return list(dict.fromkeys(row.cells[place] for row in found.table.rows for place in places))

    try:
        return Conventions(date_order or infer_date_order(cells(Date)), infer_decimal(cells(Number)))
    except AmbiguousError as error:
        raise FileError(str(error)) from None
