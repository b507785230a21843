"""Read a small table of numbers with known headings, as input for a calculation."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tabular.errors import CellError, FileError
from tabular.numbers import DecimalMark, infer_decimal, read_number
from tabular.reading import NumberCell, Row, read_table
from tabular.words import fold, is_blank, tidy

# A function that takes a cell and the file's decimal mark, and returns the value or raises CellError.
Reader = Callable[[str, DecimalMark | None], Any]
MAX_SHOWN = 40
MAX_ERRORS = 10


def number(least: float | None = None, most: float | None = None, units: Sequence[str] = ()) -> Reader:
    def read(text: str, decimal: DecimalMark | None) -> float:
        value = read_number(text, decimal=decimal, units=units)
        if least is not None and value < least:
            raise CellError(f"This must be {least:,.12g} or more.")
        if most is not None and value > most:
            raise CellError(f"This must be at most {most:,.12g}.")
        return value

    return read


def label(text: str, decimal: DecimalMark | None) -> str:
    return tidy(text)


@dataclass(frozen=True)
class Heading:
    name: str
    read: Reader
    # Other names for the column. Case, spacing and punctuation are ignored.
    aliases: Sequence[str] = ()
    # An optional column may be missing or have blanks, which are read as None.
    required: bool = True


@dataclass(frozen=True)
class Figures:
    # Each column's values, by its heading's name.
    columns: Mapping[str, list[Any]]
    # What was skipped or assumed.
    notes: list[str]
    rows: Sequence[Row]
    # Each column's index, and its heading in the file. Missing columns have no entry.
    places: Mapping[str, tuple[int, str]]

    def __getitem__(self, name: str) -> list[Any]:
        return self.columns[name]

    def fault(self, index: int, name: str, message: str) -> str:
        """Build an error message about one value, with its row and column."""
        row, (place, heading) = self.rows[index], self.places[name]
        value = f"“{_short(row.cells[place])}”" if row.cells[place].strip() else "empty"
        return f"Row {row.number}, column {heading}, {value}: {message}"


def refuse(faults: Sequence[str]) -> None:
    """Raise one FileError for these messages, if there are any."""
    if faults:
        more = [f"And {len(faults) - MAX_ERRORS:,} more."] if len(faults) > MAX_ERRORS else []
        raise FileError("\n".join([*faults[:MAX_ERRORS], *more]))


def read_figures(
    data: bytes, headings: Sequence[Heading], *, others: Reader | None = None, sheet: str | None = None
) -> Figures:
    """Read every value of the table, or raise FileError with the errors.

    Columns that are not in `headings` are read with `others`. If `others` is None, they are skipped.
    """
    known = {fold(name): each for each in headings for name in (each.name, *each.aliases)}
    table = read_table(data, lambda name: fold(name) in known, sheet=sheet)
    wanted, places, skipped = {each.name: each for each in headings}, dict[str, tuple[int, str]](), []
    for place, name in enumerate(map(tidy, table.header)):
        if heading := known.get(fold(name)) or (Heading(name, others, required=False) if others and name else None):
            if heading.name in places:
                raise FileError(f"Two columns give {heading.name}: “{places[heading.name][1]}” and “{name}”. Keep one.")
            wanted[heading.name], places[heading.name] = heading, (place, name)
        elif name:
            skipped.append(f"“{_short(name)}”")
    if missing := [each.name for each in headings if each.required and each.name not in places]:
        raise FileError(
            f"There is no column named {' or '.join(missing)}. Row {table.header_row} has: "
            f"{', '.join(map(_short, table.header[:MAX_SHOWN]))}. "
            f"Name the columns {', '.join(each.name for each in headings)}."
        )
    if not table.rows:
        raise FileError("The table has headings and no rows.")

    typed = (
        cell
        for name, (place, _) in places.items()
        if wanted[name].read is not label
        for cell in table.rows.columns[place].used()
    )
    decimal = infer_decimal(cell for cell in typed if not isinstance(cell, NumberCell))
    notes = table.notes + ([f"Columns not used: {', '.join(skipped[:MAX_SHOWN])}."] if skipped else [])
    figures, faults = Figures({name: [None] * len(table.rows) for name in wanted}, notes, table.rows, places), []
    for index, row in enumerate(table.rows):
        for name, (place, _) in places.items():
            try:
                figures[name][index] = _value(row.cells[place], wanted[name], decimal)
            except CellError as error:
                faults.append(figures.fault(index, name, str(error)))
    refuse(faults)
    return figures


def _value(cell: str, heading: Heading, decimal: DecimalMark | None) -> Any:
    if not is_blank(cell):
        # A number cell from a workbook always uses a decimal point.
        return heading.read(cell, "." if isinstance(cell, NumberCell) else decimal)
    if heading.required:
        raise CellError("A value is needed here.")
    return None


def _short(text: str) -> str:
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", tidy(text))
    return text if len(text) <= MAX_SHOWN else f"{text[: MAX_SHOWN - 1]}…"
