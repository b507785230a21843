"""Reads and writes a yearly table that is typed, uploaded or given to `calc spares`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from datetime import date

from lifestats import yearly
from lifestats.yearly import UnusableError, Year
from population.counting import clock
from tabular.errors import CellError, FileError
from tabular.numbers import DecimalMark, write_number
from tabular.numeric_table import Heading, Reader, number, read_figures, refuse

MAX_FAILURES = 1000
_EXPOSURE_UNITS = [f"{of}{years}" for of in ("", "unit-", "unit ", "transformer-") for years in ("years", "yrs", "yr")]


def _whole(least: int, most: int, what: str) -> Reader:
    def read(text: str, decimal: DecimalMark | None) -> int:
        value = number(units=("failures", "failure", "units", "unit"))(text, decimal)
        if value != int(value) or not least <= value <= most:
            raise CellError(f"Give {what}.")
        return int(value)

    return read


def _exposure(text: str, decimal: DecimalMark | None) -> float:
    value = number(most=10**7, units=_EXPOSURE_UNITS)(text, decimal)
    if value < 0:
        raise CellError("An exposure cannot be negative. Give the transformer-years of service in that year.")
    return round(value, 9)


_COUNT = _whole(0, MAX_FAILURES, f"a whole number from 0 to {MAX_FAILURES:,}")
HEADINGS = (
    Heading("year", _whole(1880, 2200, "the year in four digits"), ["calendar year"]),
    Heading("failures", _COUNT, ["failures that used a spare", "factory rebuild or scrap failures"]),
    Heading("exposure", _exposure, ["exposure to risk", "exposure (unit-years)", "service years"], required=False),
    Heading("all_failures", _COUNT, ["total failures", "total number of failures"], required=False),
)


@dataclass(frozen=True)
class Given:
    """One row of the table. Unlike in a Year, its exposure may be missing."""

    year: int
    failures: int
    exposure: float | None
    all_failures: int | None


def read_years(
    data: bytes, today: date, sheet: str | None = None, encoding: str | None = None
) -> tuple[list[Given], list[str]]:
    """Return the years in order, and notes on what was skipped. Raises FileError or UnusableError."""
    figures = read_figures(data, HEADINGS, sheet=sheet, encoding=encoding)
    if "exposure" not in figures.places:
        # Require the column, so that a misspelt heading is not read as unknown exposures.
        raise FileError("There is no column named exposure. Add it, and leave it empty for the years you do not know.")
    given = [Given(*values) for values in zip(*(figures[heading.name] for heading in HEADINGS), strict=True)]
    faults = []
    has_all_failures = any(row.all_failures is not None for row in given)
    for index, row in enumerate(given):
        if row.year > today.year:
            faults.append(figures.fault(index, "year", "This year has not begun."))
        if row.exposure == 0 and (row.failures or row.all_failures):
            faults.append(
                figures.fault(index, "exposure", "A year with failures had service. Give it, or leave this empty.")
            )
        if has_all_failures and row.all_failures is None:
            faults.append(figures.fault(index, "all_failures", "Give this for every year, or for none."))
    refuse(faults)
    given.sort(key=lambda row: row.year)
    yearly.check([Year(row.year, row.failures, row.exposure or 0, row.all_failures) for row in given])
    return given, figures.notes


def write_years(given: Sequence[Given]) -> str:
    def cell(value: float | None) -> str:
        # Write 1.234 as 1.2340, so that the point cannot be read as a thousands separator.
        return "" if value is None else re.sub(r"\.\d{3}$", r"\g<0>0", write_number(value))

    width = len(HEADINGS)
    if given[0].all_failures is None:
        width -= 1
    lines = [[heading.name for heading in HEADINGS], *([*map(cell, astuple(row))] for row in given)]
    return "\n".join(",".join(line[:width]) for line in lines)


def whole_years(given: Sequence[Given], today: date) -> dict[int, float]:
    """Return the exposures of complete years, which show how many units there were. This year is incomplete."""
    return {row.year: row.exposure for row in given if row.exposure and row.year != today.year}


def completed(given: Sequence[Given], growth: float, units: Mapping[int, float], today: date) -> list[Year]:
    """Fill each missing exposure from the nearest year whose exposure or number of `units` is known."""
    known = {**units, **whole_years(given, today)}

    def filled(year: int) -> float:
        if not known:
            raise UnusableError("No whole year has an exposure. Give one, or the number of units in service.")
        elapsed = clock.years(clock.tick(today) % clock.YEAR) if year == today.year else 1
        return yearly.exposure_in(year, known, growth) * elapsed

    return [
        Year(row.year, row.failures, filled(row.year) if row.exposure is None else row.exposure, row.all_failures)
        for row in given
    ]
