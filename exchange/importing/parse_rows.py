"""Parse a sheet's columns, and refuse the rows that have a cell which can be neither read nor kept."""

from array import array
from collections.abc import Sequence
from typing import Any

from exchange.importing.cells import ColumnReader, Reading, Unreadable
from exchange.importing.choose_rows import chosen_rows
from exchange.importing.lines import Line, Lines, Values
from exchange.importing.row_errors import SetAsideError
from exchange.importing.sheet import Sheet
from records.extras import is_extra
from records.value_types import Conventions, Date, Number
from tabular.dates import infer_date_order
from tabular.errors import AmbiguousError
from tabular.numbers import infer_decimal
from tabular.reading import NumberCell
from tabular.words import tidy


def read_lines(whole: Sheet) -> Lines:
    sheet = chosen_rows(whole)
    lines = Lines(sheet, sheet.places())
    if sheet.options.complete and len(sheet.table.rows) < len(whole.table.rows):
        lines.chosen_from.append((whole, sheet.table.rows.numbers))
    conventions = _conventions(lines)
    names = sorted({**lines.places, **sheet.options.constants}, key=lambda name: name in sheet.rules.extra_columns)
    lines.columns = [_column(lines, name, conventions) for name in names]
    suspect = [column for column in lines.columns if Unreadable in map(type, column.special.values())]
    screened = [column for column in lines.columns if column.name in sheet.rules.screened_by]
    lines.readable = array(
        "I",
        (
            index
            for index in range(len(sheet.table.rows))
            if (not screened or _is_ours(lines, index, screened)) and (not suspect or _can_load(lines, index, suspect))
        ),
    )
    return lines


def _is_ours(lines: Lines, index: int, columns: Sequence[Values]) -> bool:
    line = lines.bare_line(index, columns)
    try:
        lines.sheet.rules.screen(line, lines)
    except SetAsideError as error:
        lines.set_aside.append(lines.row_error(line, error.column, str(error)))
        return False
    return True


def _can_load(lines: Lines, index: int, suspect: Sequence[Values]) -> bool:
    faults = [
        (name, fault)
        for name, _, codes, special, _ in suspect
        if isinstance(fault := special.get(codes[index]), Unreadable)
    ]
    if not faults:
        return True
    line = Line(index, lines.sheet.table.rows.numbers[index], {})
    lines.unread.update((name, word) for name, fault in faults for word in fault.words)
    if all(lines.may_keep(line, name) for name, _ in faults):
        return True
    lines.errors += (lines.row_error(line, name, fault.message, fault.question) for name, fault in faults)
    return False


def _column(lines: Lines, name: str, conventions: Conventions) -> Values:
    sheet = lines.sheet
    places = lines.places.get(name, [])
    rows = sheet.table.rows
    if is_extra(name):
        column = rows.columns[places[0]]
        return Values(name, tuple(map(str.strip, column.texts)), column.codes, {})
    readers = [ColumnReader(sheet, name, place, conventions) for place in places]
    readers = readers or [ColumnReader(sheet, name, None, conventions)]
    codes: Sequence[int]
    if len(places) > 1:
        results, codes = _stages(readers)
    elif column_read := readers[0].column:
        results = list(map(readers[0].read, column_read.texts))
        codes = column_read.codes
    else:
        results = [readers[0].constant]
        codes = bytes(len(rows))
    lines.notes += (note for reader in readers for note in reader.notes())
    special = {code: result for code, result in enumerate(results) if isinstance(result, Reading | Unreadable)}
    for code, result in special.items():
        results[code] = result.value if isinstance(result, Reading) else readers[0].value_type.empty
    return Values(name, tuple(results), codes, special)


def _stages(readers: Sequence[ColumnReader]) -> tuple[list[Any], Sequence[int]]:
    """Read several columns as the stages of one rating. Return each distinct result, and each row's code."""
    columns = [reader.column for reader in readers if reader.column]
    value_type = readers[0].value_type
    constant = readers[0].constant
    for reader in readers:
        reader.constant = ()
    read = [list(map(reader.read, column.texts)) for reader, column in zip(readers, columns, strict=True)]

    def joined(cells: tuple[int, ...]) -> Any:
        stages = [results[code] for results, code in zip(read, cells, strict=True)]
        if faults := [stage for stage in stages if isinstance(stage, Unreadable)]:
            words = tuple(dict.fromkeys(tidy(word) for fault in faults for word in fault.words))
            return Unreadable(faults[0].message, words, faults[0].question)
        ratings = tuple(sorted(rating for stage in stages for rating in stage))
        problem = value_type.problem(ratings, readers[0].conventions.today)
        return Unreadable(problem) if problem else ratings or constant

    distinct: dict[tuple[int, ...], int] = {}
    every = zip(*(column.codes for column in columns), strict=True)
    codes = array("I", (distinct.setdefault(cells, len(distinct)) for cells in every))
    return list(map(joined, distinct)), codes


def _conventions(lines: Lines) -> Conventions:
    sheet = lines.sheet

    def cells(kind: type) -> set[str]:
        names = (name for name, item in sheet.rules.columns.items() if isinstance(item.value_type, kind))
        places = (place for name in names for place in lines.places.get(name, ()))
        every = (cell for place in places for cell in sheet.table.rows.columns[place].used())
        return {cell for cell in every if not isinstance(cell, NumberCell)}

    try:
        order = sheet.options.date_order or infer_date_order(sorted(cells(Date)))
    except AmbiguousError:
        # The file uses both date orders. Accept the unambiguous dates, and ask the user about the others.
        order = None
    return Conventions(order, sheet.options.decimal or infer_decimal(cells(Number)))
