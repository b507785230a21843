"""Read a table from a workbook or a delimited text file."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice

from tabular import limits
from tabular.body import Record, data_rows, note_rows
from tabular.cells import ErrorCell, NumberCell
from tabular.code_pages import Candidate
from tabular.decoding import decode
from tabular.delimited import read_records
from tabular.errors import FileError
from tabular.formula_guard import unguard
from tabular.header import SEARCH_ROWS, Header, count_columns, find_header, header_at_top
from tabular.rows import Row, Rows
from tabular.words import fold
from tabular.workbooks.opening import is_workbook, read_markup, read_sheets
from tabular.workbooks.sheet import Merge, Sheet

__all__ = ["ErrorCell", "NumberCell", "Row", "Table", "read_table"]


@dataclass(frozen=True, slots=True)
class Table:
    header: tuple[str, ...]
    rows: Rows
    notes: list[str]  # What was skipped or assumed.
    sheets: tuple[str, ...] = ()  # The names of all sheets, including hidden ones. Empty for a text file.
    sheet: str = ""
    header_row: int = 1  # The upper row, if the header has two rows.
    encoding: str = ""  # Empty for workbooks.
    encodings: tuple[Candidate, ...] = ()  # If the encoding is doubtful: those to choose from, the one used first.


def read_table(
    data: bytes,
    is_column: Callable[[str], bool],
    *,
    sheet: str | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    bulk: bool = False,
) -> Table:
    """Find and read the table in a file, or raise FileError.

    `is_column` says whether a cell is a column name that the caller knows. `bulk` raises the size limits for a text
    file, but not for a workbook.
    """
    limits.check_size(len(data), bulk=bulk and not is_workbook(data))
    is_column = cache(is_column)
    if is_workbook(data):
        if encoding:
            raise FileError("This file is a workbook, which has its own encoding. Choose one only for a text file.")
        return _read_workbook(read_sheets(data, sheet or None), is_column, sheet or None, header_row)
    text, notes = decode(data, encoding)
    if text.is_markup:
        limits.check_size(len(data))
        table = _read_workbook(read_markup(text), is_column, sheet or None, header_row)
        return replace(table, notes=notes + table.notes, encoding=text.encoding, encodings=text.candidates)
    if sheet:
        raise FileError(f"There is no sheet “{sheet}”: this is a text file, which has no sheets.")
    records = ((number, _unguarded(number, cells)) for number, cells in read_records(text, is_column, header_row))
    table = _table(records, is_column, header_row, notes, bulk=bulk)
    return replace(table, encoding=text.encoding, encodings=text.candidates)


def _unguarded(number: int, cells: list[str]) -> list[str]:
    whole = "".join(cells)
    if "'" in whole or "=" in whole:
        cells = [unguard(cell) if cell[:1] in ("'", "=") else cell for cell in cells]
    if len(whole) > limits.MAX_CELL_LENGTH:
        limits.check_length(max(map(len, cells)), number)
    return cells


def _read_workbook(
    sheets: Iterable[Sheet], is_column: Callable[[str], bool], wanted: str | None, header_row: int | None
) -> Table:
    names = []
    hidden = set()
    best = None
    most = (-2, False, 0)
    for sheet in sheets:
        names.append(sheet.name)
        if not sheet.visible:
            hidden.add(sheet.name)
        if sheet.name == wanted or (wanted is None and sheet.visible):
            known = _known_columns(sheet, is_column, header_row)
            cut_short = sheet.problem is not None
            # A sheet that was only partly read may really have the most rows.
            fit = known, cut_short and known > 0, len(sheet.rows) + cut_short
            if fit > most:
                best = sheet
                most = fit
    labels = {name: f"“{name}” (hidden)" if name in hidden else f"“{name}”" for name in names}
    if best is None:
        missing = f"sheet “{wanted}”" if wanted else "visible sheet"
        raise FileError(f"There is no {missing}. This workbook has: {', '.join(labels.values()) or 'none'}.")
    others = ", ".join(label for name, label in labels.items() if name != best.name)
    notes = [f"Read the sheet “{best.name}” and skipped {others}."] if others and not wanted else []
    try:
        if best.problem:
            raise best.problem
        table = _table(_records(best), is_column, header_row, notes, best)
    except FileError as error:
        raise FileError(f"Sheet “{best.name}”: {error} The other sheets are {others}." if others else error) from None
    errors = [row.number for row in table.rows if ErrorCell in map(type, row.cells)]
    table.notes.extend(note_rows("Holding an error such as #REF!, or a formula saved without its value", errors))
    return replace(table, sheets=tuple(names), sheet=best.name)


def _records(sheet: Sheet) -> Iterator[Record]:
    for number in sorted(sheet.rows):
        cells = sheet.rows[number]
        if any(map(str.strip, cells)):
            yield number, cells + [""] * (sheet.width - len(cells))


def _known_columns(sheet: Sheet, is_column: Callable[[str], bool], header_row: int | None) -> int:
    try:
        _, early = _opening(_records(sheet), header_row, sheet.merges)
    except FileError:
        return -1
    return count_columns(_header(early, is_column, header_row, sheet.merges).names, is_column)


def _table(
    records: Iterator[Record],
    is_column: Callable[[str], bool],
    header_row: int | None,
    notes: list[str],
    sheet: Sheet | None = None,
    *,
    bulk: bool = False,
) -> Table:
    merges = sheet.merges if sheet else []
    above, early = _opening(records, header_row, merges)
    names, first, last = _header(early, is_column, header_row, merges)
    notes += note_rows("Skipped above the header", above + [number for number, _ in early[:first]])
    if last > first:
        notes += note_rows("Read together as the header", [early[first][0], early[last][0]])
    headings = [cells for _, cells in early[first : last + 1]]
    below = chain(early[last + 1 :], records)
    rows = Rows.pack(data_rows(below, names, headings, is_column, notes, bulk=bulk), len(names))
    if sheet:
        rows = _filled_down(rows, sheet, early[last][0], notes)
    return _without_empty_margins(Table(tuple(map(str, names)), rows, notes, header_row=early[first][0]))


def _opening(
    records: Iterator[Record], header_row: int | None, merges: Sequence[Merge]
) -> tuple[list[int], list[Record]]:
    """Return the numbers of the rows skipped above `header_row`, and the rows in which to look for the header."""
    if header_row is None:
        early = list(islice(records, SEARCH_ROWS))
        if not any(fold(cell) for _, cells in early for cell in cells):
            raise FileError("The table is empty. Check that this is the right file, and that it was saved.")
        return [], early
    top = header_row - 1 if _tied(header_row - 1, header_row, merges) else header_row
    passed: list[int] = []
    for number, cells in records:
        if number in (top, header_row):
            return passed, [(number, cells), *islice(records, 2)]
        passed.append(number)
    raise FileError(
        " ".join([f"Row {header_row} is empty, so it cannot be the header.", *note_rows("Not empty", passed)])
    )


def _header(
    early: list[Record], is_column: Callable[[str], bool], header_row: int | None, merges: Sequence[Merge]
) -> Header:
    numbers = [number for number, _ in early]
    rows = [cells for _, cells in early]
    merges = [merge for merge in merges if merge.top <= numbers[-1]]
    spread = [_spread(number, cells, merges) for number, cells in early]
    first = 0
    if header_row is None:
        header = find_header(spread, is_column)
        first = header.first
        if header.last > first:
            return header
        if first and _tied(numbers[first - 1], numbers[first], merges):
            pair = header_at_top(spread[first - 1 :], is_column, tied=True)
            if pair.last and count_columns(pair.names, is_column) >= count_columns(header.names, is_column):
                return Header(pair.names, first - 1, first)
    tied = first + 1 < len(rows) and _tied(numbers[first], numbers[first + 1], merges)
    if (tied or header_row) and (pair := header_at_top(spread[first:], is_column, tied=tied)).last:
        return Header(pair.names, first, first + 1)
    return Header(rows[first], first, first)


def _tied(upper: int, lower: int, merges: Sequence[Merge]) -> bool:
    return any(merge.top == upper and merge.bottom >= lower for merge in merges)


def _spread(number: int, cells: list[str], merges: Sequence[Merge]) -> list[str]:
    """Copy each merged heading into all the columns that it spans. A row with one cell is a title, and is unchanged."""
    spread = list(cells)
    if sum(map(bool, cells)) > 1:
        for top, left, bottom, right in merges:
            if top == bottom == number:
                spread[left : right + 1] = cells[left : left + 1] * len(cells[left : right + 1])
    return spread


def _filled_down(rows: Rows, sheet: Sheet, header_end: int, notes: list[str]) -> Rows:
    """Copy the value of each merged cell into all the data rows that it spans."""
    filled: dict[int, list[str]] = {}
    spent = 0
    for top, left, bottom, _ in sheet.merges:
        if top > header_end and (value := sheet.rows.get(top, [])[left : left + 1]) and value[0]:
            for index in range(bisect_right(rows.numbers, top), bisect_right(rows.numbers, bottom)):
                if (number := rows.numbers[index]) not in filled:
                    filled[number] = list(rows[index].cells)
                filled[number][left] = value[0]
                limits.check_cells(spent := spent + 1)
    if not filled:
        return rows
    notes += note_rows("Filled down from a merged cell", sorted(filled))
    return Rows.pack(((row.number, filled.get(row.number, row.cells)) for row in rows), len(rows.columns))


def _without_empty_margins(table: Table) -> Table:
    """Remove empty columns at the left and right of the table.

    A table may start after column A, and spreadsheets also save empty columns that only have formatting.
    """
    named = [index for index, name in enumerate(table.header) if name.strip()] or [0]
    columns = table.rows.columns
    margins = (*range(named[0]), *range(named[-1] + 1, len(columns)))
    used = named + [index for index in margins if any(map(str.strip, columns[index].used()))]
    kept = slice(min(used), max(used) + 1)
    return replace(table, header=table.header[kept], rows=Rows(table.rows.numbers, columns[kept]))
