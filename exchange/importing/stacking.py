"""Join several sheets or files into one import. Each is read by itself, with its own headings, units and date order."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, Self

from exchange.importing.lines import ABSENT, Lines, Values
from exchange.importing.row_errors import RowError
from tabular.rows import Column, Rows

# More than a table's rows, so that the numbers of different tables never meet.
TABLE_STRIDE = 10**9


class RowNumber(int):
    """A row's number in one of several tables. It sorts by table, and is shown as `12 of north.csv`."""

    label: str

    @classmethod
    def of(cls, table: int, name: str, number: int) -> Self:
        made = cls(table * TABLE_STRIDE + number)
        made.label = f"{number} of {name}"
        return made

    def __str__(self) -> str:
        return self.label


def table_name(filename: str, sheet: str | None, files: int) -> str:
    """Return what messages call one of an import's tables."""
    if not sheet:
        return filename
    return f"“{sheet}”" if files == 1 else f"“{sheet}” in {filename}"


def stacked(parts: Sequence[tuple[str, Lines]]) -> Lines:
    """Return the named tables' lines as one. A column that a table lacks says nothing about that table's rows."""
    tables = [lines for _, lines in parts]
    if len(tables) == 1:
        return tables[0]
    header = tuple(dict.fromkeys(heading for lines in tables for heading in lines.sheet.table.header))
    numbers = [
        RowNumber.of(place, name, number)
        for place, (name, lines) in enumerate(parts)
        for number in lines.sheet.table.rows.numbers
    ]
    rows = Rows(numbers, [_cells(tables, heading) for heading in header])
    first = tables[0].sheet
    notes = [f"{name}: {note}" for name, lines in parts for note in lines.sheet.table.notes]
    whole = Lines(replace(first, table=replace(first.table, header=header, rows=rows, notes=notes)), {})
    # Each table's columns are matched already.
    matched = {heading: name for lines in tables for heading, name in lines.sheet.matched.items() if name}
    vars(whole.sheet)["matched"] = dict.fromkeys(header, "") | matched
    vars(whole.sheet)["forgiven"] = set().union(*(lines.sheet.forgiven for lines in tables))
    starts = accumulate((len(lines.sheet.table.rows) for lines in tables), initial=0)
    readable = array("I")
    for place, ((name, lines), start) in enumerate(zip(parts, starts, strict=False)):
        readable.extend(start + index for index in lines.readable)
        whole.errors += _renumbered(lines.errors, place, name)
        whole.set_aside += _renumbered(lines.set_aside, place, name)
        whole.notes += (f"{name}: {note}" for note in lines.notes)
        whole.unread += lines.unread
        whole.chosen_from += lines.chosen_from
        _add_places(whole, lines)
    whole.readable = readable
    names = dict.fromkeys(column.name for lines in tables for column in lines.columns)
    extras_last = sorted(names, key=lambda name: name in first.rules.extra_columns)
    whole.columns = [_values(tables, name) for name in extras_last]
    return whole


def _add_places(whole: Lines, part: Lines) -> None:
    for name, places in part.places.items():
        moved = [whole.sheet.table.header.index(part.sheet.table.header[place]) for place in places]
        whole.places[name] = list(dict.fromkeys([*whole.places.get(name, ()), *moved]))


def _renumbered(errors: Sequence[RowError], table: int, name: str) -> list[RowError]:
    return [replace(error, row=RowNumber.of(table, name, error.row)) for error in errors]


def _cells(tables: Sequence[Lines], heading: str) -> Column:
    texts = [""]
    codes = array("I")
    for table in (lines.sheet.table for lines in tables):
        if heading in table.header:
            column = table.rows.columns[table.header.index(heading)]
            codes.extend(len(texts) + code for code in column.codes)
            texts += column.texts
        else:
            codes.extend([0] * len(table.rows))
    return Column(tuple(texts), codes)


def _values(tables: Sequence[Lines], name: str) -> Values:
    by_code: list[Any] = [ABSENT]
    codes = array("I")
    special: Mapping[int, Any] = {}
    for lines in tables:
        column = next((column for column in lines.columns if column.name == name), None)
        if column is None:
            codes.extend([0] * len(lines.sheet.table.rows))
            continue
        codes.extend(len(by_code) + code for code in column.codes)
        special = {**special, **{len(by_code) + code: cell for code, cell in column.special.items()}}
        by_code += column.by_code
    return Values(name, tuple(by_code), codes, special, partial=0 in codes)
