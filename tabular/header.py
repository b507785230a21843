"""Find the header row among the first rows of a table."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from tabular.numbers import heading_unit
from tabular.words import fold, tidy

SEARCH_ROWS = 50

# These units change the scale of the numbers in the column, so they must stay part of its name.
_SCALING_UNITS = {"v", "volts", "va", "kva", "kvar", "pu", "f", "degf"}
_SCALING_UNITS |= {"hours", "h", "hrs", "horas", "heures", "stunden", "minutes", "min", "minutos", "weeks", "months"}
# Concentrations, as `fold` leaves them: µg/kg, mg/L and the like.
_SCALING_UNITS |= {"ppm", "ppmv", "ppmw", "ppb", "μll", "ull", "mgkg", "mgl", "μgkg", "ugkg", "μgl", "ugl"}
_UNITS = _SCALING_UNITS | {"", "kv", "mva", "mvar", "hz", "days", "years", "my", "mmyyyy", "yyyy", "yyyymmdd", "yn"}
_UNITS |= {"dias", "días", "jours", "tage", "c", "degc", "mgkohg", "mnm", "dyncm", "dynescm"}


class Header(NamedTuple):
    """The column names, and the indexes of the first and last rows of the header."""

    names: list[str]
    first: int
    last: int


def count_columns(cells: Sequence[str], is_column: Callable[[str], bool]) -> int:
    return sum(is_column(cell) for cell in set(cells) if cell.strip())


def find_header(rows: Sequence[Sequence[str]], is_column: Callable[[str], bool]) -> Header:
    """Find the first row, or pair of rows, with the most known column names.

    If no name is known, choose the row with the most filled cells.
    """
    scores = [count_columns(row, is_column) for row in rows]
    if not any(scores):
        fullest = max(range(len(rows)), key=lambda index: sum(bool(cell.strip()) for cell in rows[index]))
        return Header(list(rows[fullest]), fullest, fullest)
    top = next(index for index, score in enumerate(scores) if score)
    scores = [0 if _is_data(rows, index, top, is_column) else score for index, score in enumerate(scores)]
    most = max(scores)
    best = scores.index(most)
    header = Header(list(rows[best]), best, best)
    for upper in range(max(best - 1, 0), min(best + 1, len(rows) - 1)):
        lower = rows[upper + 1]
        if not _is_data(rows, upper + 1, upper, is_column) and (names := _join(rows[upper], lower, is_column)):
            score = count_columns(names, is_column)
            if (score, _scaled(names)) > (most, _scaled(header.names)) or (
                upper == best and _is_second_row(lower, is_column)
            ):
                header = Header(names, upper, upper + 1)
                most = score
    return header


def header_at_top(rows: Sequence[Sequence[str]], is_column: Callable[[str], bool], *, tied: bool = False) -> Header:
    """Use the first row as the header, together with the second row if that completes the names.

    `tied` means that merged cells span the two rows.
    """
    if (
        len(rows) > 1
        and (tied or not _is_data(rows, 1, 0, is_column))
        and (names := _join(rows[0], rows[1], is_column))
    ):
        better = (count_columns(names, is_column), _scaled(names)) > (
            count_columns(rows[0], is_column),
            _scaled(rows[0]),
        )
        if tied or better or _is_second_row(rows[1], is_column):
            return Header(names, 0, 1)
    return Header(list(rows[0]), 0, 0)


def _is_data(rows: Sequence[Sequence[str]], index: int, header: int, is_column: Callable[[str], bool]) -> bool:
    """Return whether a row is data under that header, even if cells such as "Removed" are also names of columns.

    It is, if the header is as wide, and the cells under its known names are like those of a neighbouring row.
    """
    names = rows[header]
    cells = rows[index]
    if index <= header or sum(bool(cell.strip()) for cell in cells) > len({*map(str.strip, names)} - {""}):
        return False
    under = {at: cell for at, cell in enumerate(cells[: len(names)]) if cell.strip() and is_column(names[at])}
    if not under or any(is_column(cell) or _is_unit(cell) for cell in under.values()):
        return False
    neighbours = [rows[at] for at in (index - 1, index + 1) if header < at < len(rows)]
    return not neighbours or any(
        all(at < len(row) and row[at].strip() and _has_digit(row[at]) == _has_digit(cell) for at, cell in under.items())
        for row in neighbours
    )


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _is_second_row(cells: Sequence[str], is_column: Callable[[str], bool]) -> bool:
    """Return whether the row continues a header: it has only units, or several names such as LV and HV.

    A single letter does not count as a name, because it may be a tick mark or a winding's code.
    """
    named = count_columns([cell for cell in cells if len(fold(cell)) > 1], is_column)
    return named > 1 or all(_is_unit(cell) for cell in cells if cell.strip())


def _is_unit(cell: str) -> bool:
    """A letter such as F or H may be data. It is a unit only in brackets or after a degree sign."""
    return fold(cell) in _UNITS and cell.strip().lower() not in ("f", "h", "c")


def _scaled(names: Sequence[str]) -> int:
    return sum(fold(heading_unit(name)) in _SCALING_UNITS for name in names)


def _join(upper: Sequence[str], lower: Sequence[str], is_column: Callable[[str], bool]) -> list[str] | None:
    """Combine two header rows into one list of names. Return None if the lower row looks like data."""
    names = []
    for above, below in zip_longest(map(tidy, upper), map(tidy, lower), fillvalue=""):
        below = below if fold(below) or "%" in below else ""  # A dash stands for "no unit".
        both = f"{above} {below}".strip()
        if re.match(r"\d", below):
            return None
        if not above or not below or is_column(both) or (fold(below) in _SCALING_UNITS and _is_unit(below)):
            names.append(both)
        elif is_column(below) and _scaled([above]) and not heading_unit(below) and fold(below) not in _UNITS:
            names.append(f"{below} ({heading_unit(above)})")
        elif is_column(below):
            names.append(above if fold(below) in _UNITS and is_column(above) else below)
        elif not is_column(above):
            names.append(both)
        elif _is_unit(below):
            names.append(above)
        elif _is_second_row(lower, is_column):
            names.append(both)
        else:
            return None
    return names
