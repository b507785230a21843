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


def read_lines(sheet: Sheet) -> Lines:
    sheet = chosen_rows(sheet)
    found = Lines(sheet, sheet.places())
    conventions = _conventions(found)
    names = sorted({**found.places, **sheet.options.constants}, key=lambda name: name in sheet.rules.extra_columns)
    found.columns = [_column(found, name, conventions) for name in names]
    suspect = [column for column in found.columns if Unreadable in map(type, column.special.values())]
    screened = [column for column in found.columns if column.name in sheet.rules.screened_by]
    found.readable = array(
        "I",
        (
            index
            for index in range(len(sheet.table.rows))
            if (not screened or _is_ours(found, index, screened)) and (not suspect or _can_load(found, index, suspect))
        ),
    )
    return found


def _is_ours(found: Lines, index: int, columns: Sequence[Values]) -> bool:
    line = found.bare_line(index, columns)
    try:
        found.sheet.rules.screen(line, found)
    except SetAsideError as error:
        found.set_aside.append(found.row_error(line, error.column, str(error)))
        return False
    return True


def _can_load(found: Lines, index: int, suspect: Sequence[Values]) -> bool:
    faults = [
        (name, fault)
        for name, _, codes, special in suspect
        if isinstance(fault := special.get(codes[index]), Unreadable)
    ]
    if not faults:
        return True
    line = Line(index, found.sheet.table.rows.numbers[index], {})
    found.unread.update((name, word) for name, fault in faults for word in fault.words)
    if all(found.may_keep(line, name) for name, _ in faults):
        return True
    found.errors += (found.row_error(line, name, fault.message, fault.question) for name, fault in faults)
    return False


def _column(found: Lines, name: str, conventions: Conventions) -> Values:
    sheet = found.sheet
    places = found.places.get(name, [])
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
    found.notes += (note for reader in readers for note in reader.notes())
    special = {code: each for code, each in enumerate(results) if isinstance(each, Reading | Unreadable)}
    for code, each in special.items():
        results[code] = each.value if isinstance(each, Reading) else readers[0].value_type.empty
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


def _conventions(found: Lines) -> Conventions:
    sheet = found.sheet

    def cells(kind: type) -> set[str]:
        names = (name for name, item in sheet.rules.columns.items() if isinstance(item.value_type, kind))
        places = (place for name in names for place in found.places.get(name, ()))
        every = (cell for place in places for cell in sheet.table.rows.columns[place].used())
        return {cell for cell in every if not isinstance(cell, NumberCell)}

    try:
        order = sheet.options.date_order or infer_date_order(sorted(cells(Date)))
    except AmbiguousError:
        # The file uses both date orders. Accept the unambiguous dates, and ask the user about the others.
        order = None
    return Conventions(order, sheet.options.decimal or infer_decimal(cells(Number)))
