"""A table from a delimited text file, however it was saved."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice

from tabular.decoding import decode
from tabular.delimited import read_records
from tabular.errors import FileError
from tabular.formula_guard import unguard
from tabular.header import SEARCH_ROWS, find_header
from tabular.words import fold

_TOTAL = re.compile(r"\s*(?:(?:grand |sub-? ?)?total(?:s|es| general)?|sum|summe|gesamt)\s*:?\s*", re.IGNORECASE)
_FIGURE = re.compile(r"[\d.,' \u00a0\u202f-]+(?:units|transformers|rows|records|mva)?|=\w+\(.*\)", re.IGNORECASE)
_RULE = re.compile(r"\s*(?:[-=_*`]{3,}\s*)?")
_LISTED = 10


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # As a spreadsheet would show it.
    cells: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Table:
    header: tuple[str, ...]
    rows: list[Row]
    notes: list[str]  # What was skipped or assumed.


def read_table(data: bytes, is_column: Callable[[str], bool]) -> Table:
    """The table in the file. `is_column` says whether a cell is a column name that the caller knows."""
    is_column = cache(is_column)
    text, notes = decode(data)
    records = ((number, _unguarded(cells)) for number, cells in read_records(text, is_column))
    early = list(islice(records, SEARCH_ROWS))
    if not any(fold(cell) for _, cells in early for cell in cells):
        raise FileError("This file is empty. Save the table as CSV and load that.")
    names, first, last = find_header([cells for _, cells in early], is_column)
    notes += _note("Skipped above the header", [number for number, _ in early[:first]])
    if last > first:
        notes += _note("Read together as the header", [early[first][0], early[last][0]])
    headings = [cells for _, cells in early[first : last + 1]]
    rows = _body(chain(early[last + 1 :], records), headings, len(names), notes)
    return _without_empty_margin(Table(tuple(names), rows, notes))


def _unguarded(cells: list[str]) -> list[str]:
    return [unguard(cell) if cell[:1] in ("'", "=") else cell for cell in cells]


def _body(
    records: Iterable[tuple[int, list[str]]], headings: list[list[str]], width: int, notes: list[str]
) -> list[Row]:
    rows, repeats, totals, rules, overlong = [], [], [], [], []
    for number, cells in records:
        if cells in headings:
            repeats.append(number)
        elif all(map(_RULE.fullmatch, cells)):
            rules.append(number)
        elif _is_total(cells) and sum(bool(cell.strip()) for cell in cells) <= (width + 1) / 2:
            totals.append(number)
        elif any(map(str.strip, cells[width:])):
            raise FileError(
                f"Row {number} has more cells than the header's {width}. "
                "Name the extra column, or put quotation marks around the value that holds a separator."
            )
        else:
            if len(cells) > width:
                overlong.append(number)
            rows.append(Row(number, tuple(cells[:width]) + ("",) * (width - len(cells))))
    # Total may be a name, so a well-filled row counts as totals only when it is the last, and alone of its kind.
    if len(rows) > 1 and _is_total(rows[-1].cells) and not any(_has_total_label(row.cells) for row in rows[:-1]):
        totals.append(rows.pop().number)
    notes += _note("Skipped as a ruled line", rules)
    notes += _note("Skipped as a repeat of the header", repeats)
    notes += _note("Skipped as totals", totals)
    if len(overlong) < len(rows):
        notes += _note("Longer than the header, so check that no value has slipped a column", overlong)
    return rows


def _has_total_label(cells: Sequence[str]) -> bool:
    return _TOTAL.fullmatch(next(filter(str.strip, cells), "")) is not None


def _is_total(cells: Sequence[str]) -> bool:
    """A label such as Total, and after it nothing but figures."""
    return _has_total_label(cells) and all(map(_FIGURE.fullmatch, islice(filter(None, map(str.strip, cells)), 1, None)))


def _without_empty_margin(table: Table) -> Table:
    """Spreadsheets save trailing columns that were only ever formatted."""
    used = max((index for index, name in enumerate(table.header, start=1) if name.strip()), default=0)
    for row in table.rows:
        while any(map(str.strip, row.cells[used:])):
            used += 1
    if used == len(table.header):
        return table
    return Table(table.header[:used], [Row(row.number, row.cells[:used]) for row in table.rows], table.notes)


def _note(what: str, numbers: Sequence[int]) -> list[str]:
    if not numbers:
        return []
    more = f" and {len(numbers) - _LISTED} more" if len(numbers) > _LISTED else ""
    return [f"{what}: {'rows' if len(numbers) > 1 else 'row'} {', '.join(map(str, numbers[:_LISTED]))}{more}."]
