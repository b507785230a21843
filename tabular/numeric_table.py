"""Read a small table of numbers with known headings, as input for a calculation."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tabular.body import is_total, note_rows
from tabular.durations import has_unclear_time_unit, heading_time_unit, read_duration, without_time_unit
from tabular.errors import CellError, FileError
from tabular.numbers import DecimalMark, infer_decimal, point_may_mark_thousands, read_number, write_number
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
    # Vaguer names, which count only if no column has one of the names above.
    fallbacks: Sequence[str] = ()
    # For a length of time: the unit that `read` takes. A heading or a cell in another unit is converted to it.
    time_unit: str = ""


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
        row = self.rows[index]
        place, heading = self.places[name]
        value = f"“{_short(row.cells[place])}”" if row.cells[place].strip() else "empty"
        return f"Row {row.number}, column {heading}, {value}: {message}"


def refuse(faults: Sequence[str]) -> None:
    """Raise one FileError for these messages, if there are any."""
    if faults:
        more = [f"And {len(faults) - MAX_ERRORS:,} more."] if len(faults) > MAX_ERRORS else []
        raise FileError("\n".join([*faults[:MAX_ERRORS], *more]))


def read_figures(
    data: bytes,
    headings: Sequence[Heading],
    *,
    others: Reader | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    mapping: Mapping[str, str] | None = None,
) -> Figures:
    """Read every value of the table, or raise FileError with the errors.

    `mapping` gives the name of a heading for columns that are called otherwise, or "" to skip one. Columns that are
    not in `headings` are read with `others`. If `others` is None, they are skipped.
    """
    told = {fold(theirs): ours for theirs, ours in (mapping or {}).items()}
    table = read_table(
        data,
        lambda name: fold(name) in told or any(_fit(name, heading) for heading in headings),
        sheet=sheet,
        encoding=encoding,
    )
    header = list(map(tidy, table.header))
    if absent := [theirs for theirs in mapping or () if fold(theirs) not in map(fold, header)]:
        raise FileError(f"There is no column “{_short(absent[0])}”. Row {table.header_row} has: {_listed(header)}.")
    wanted = {heading.name: heading for heading in headings}
    places: dict[str, tuple[int, str]] = {}
    skipped = []
    for place, (name, heading) in enumerate(zip(header, _matched(header, headings, told), strict=True)):
        if heading := heading or (Heading(name, others, required=False) if others and name else None):
            if heading.name in places:
                raise FileError(f"Two columns give {heading.name}: “{places[heading.name][1]}” and “{name}”. Keep one.")
            wanted[heading.name] = heading
            places[heading.name] = (place, name)
        elif name and fold(name) not in told:
            skipped.append(f"“{_short(name)}”")
        elif not name and any(map(str.strip, table.rows.columns[place].used())):
            skipped.append(f"column {place + 1}, which has no heading")
    if missing := [heading.name for heading in headings if heading.required and heading.name not in places]:
        raise FileError(
            f"There is no column named {' or '.join(missing)}. Row {table.header_row} has: "
            f"{_listed(header)}. "
            f"Name the columns {', '.join(heading.name for heading in headings)}."
        )
    # Nothing in a table of figures is named Total, so such a row is skipped wherever it stands.
    totals = {row.number for row in table.rows if is_total(row.cells)}
    rows: Sequence[Row] = [row for row in table.rows if row.number not in totals] if totals else table.rows
    if not rows:
        raise FileError("The table has headings and no rows.")

    typed = [
        cell
        for name, (place, _) in places.items()
        if wanted[name].read is not label
        for cell in table.rows.columns[place].used()
        if not isinstance(cell, NumberCell)
    ]
    decimal = infer_decimal(typed)
    notes = table.notes + note_rows("Skipped as totals", sorted(totals))
    if decimal is None and (doubted := next(filter(point_may_mark_thousands, typed), "")):
        notes.append(f"The point in “{_short(doubted)}” is taken as a decimal mark. If it marks thousands, remove it.")
    if skipped:
        notes.append(f"Columns not used: {', '.join(skipped[:MAX_SHOWN])}.")
    for name, (_, theirs) in places.items():
        if (unit := wanted[name].time_unit) and has_unclear_time_unit(theirs):
            raise FileError(f"“{_short(theirs)}” is not a plain length of time. Convert it to {unit}, and rename it.")
    units = {name: heading_time_unit(theirs) for name, (_, theirs) in places.items() if wanted[name].time_unit}
    notes += [
        f"“{_short(places[name][1])}” was converted from {unit} to {wanted[name].time_unit}."
        for name, unit in units.items()
        if unit not in ("", wanted[name].time_unit)
    ]
    figures = Figures({name: [None] * len(rows) for name in wanted}, notes, rows, places)
    faults = []
    for index, row in enumerate(rows):
        for name, (place, _) in places.items():
            try:
                figures[name][index] = _value(row.cells[place], wanted[name], decimal, units.get(name, ""))
            except CellError as error:
                faults.append(figures.fault(index, name, str(error)))
    refuse(faults)
    return figures


def _fit(name: str, heading: Heading) -> int:
    """Return 2 if this is one of the heading's names, 1 if it is a vaguer one or has another unit, and otherwise 0."""
    names = {fold(spelling) for spelling in (heading.name, *heading.aliases)}
    if fold(name) in names:
        return 2
    vaguer = set(map(fold, heading.fallbacks))
    with_unit = heading.time_unit and heading_time_unit(name) and fold(without_time_unit(name)) in names | vaguer
    return int(bool(with_unit) or fold(name) in vaguer)


def _matched(header: Sequence[str], headings: Sequence[Heading], told: Mapping[str, str]) -> list[Heading | None]:
    """Return each column's heading. The user's word comes first, then a proper name, and then a vaguer one."""
    by_name = {heading.name: heading for heading in headings}
    matched = [by_name.get(told.get(fold(name), "")) for name in header]
    for fit in (2, 1):
        free = [heading for heading in headings if heading not in matched]
        for place, name in enumerate(header):
            if not matched[place] and fold(name) not in told:
                matched[place] = next((heading for heading in free if _fit(name, heading) == fit), None)
    return matched


def _value(cell: str, heading: Heading, decimal: DecimalMark | None, unit: str) -> Any:
    if is_blank(cell):
        if heading.required:
            raise CellError("A value is needed here.")
        return None
    # A number cell from a workbook always uses a decimal point.
    decimal = "." if isinstance(cell, NumberCell) else decimal
    if heading.time_unit:
        converted = read_duration(cell, to=heading.time_unit, unit=unit, decimal=decimal, places=12)
        return heading.read(write_number(converted), ".")
    return heading.read(cell, decimal)


def _listed(header: Sequence[str]) -> str:
    return ", ".join(map(_short, header[:MAX_SHOWN]))


def _short(text: str) -> str:
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", tidy(text))
    return text if len(text) <= MAX_SHOWN else f"{text[: MAX_SHOWN - 1]}…"
