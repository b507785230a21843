"""Run the life report on a file with the columns `time`, `event`, `entry` and `count`. Nothing is stored."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.utils import timezone

from core.digits import level_text
from core.wording import counted
from lifestats.lifetimes import lifetimes
from reports.left_out import COLUMNS
from reports.life.analysis import analysis
from reports.life.definitions import LIFE
from reports.life.events import read_events
from reports.result import Parameter, Report, Table
from reports.warnings import ReportWarning
from tabular.durations import heading_time_unit, names_its_unit
from tabular.errors import CellError, FileError
from tabular.limits import MAX_ROWS
from tabular.numbers import DecimalMark
from tabular.numeric_table import Figures, Heading, label, number, read_figures, refuse

DAY = 1 / 365.25
MAX_CREDIBLE_AGE = 150
YEARS = ("years", "year", "yrs", "yr", "y")
_age = number(0, 10**9)


def _ages(name: str, aliases: Sequence[str], fallbacks: Sequence[str], *, required: bool = True) -> Heading:
    names = [f"{word} {unit}" for word in (name, *aliases) for unit in ("", "in years", *YEARS)]
    # Round to a billionth of a year, so that a spreadsheet's rounding errors do not separate equal ages.
    return Heading(name, lambda text, decimal: round(_age(text, decimal), 9), names, required, fallbacks, "years")


def _count(text: str, decimal: DecimalMark | None) -> int:
    if not (value := number(0, MAX_ROWS, ("units", "unit"))(text, decimal)).is_integer():
        raise CellError("Give a whole number of units.")
    return int(value)


HEADINGS = (
    _ages("time", ("age", "exit age"), ("edad", "idade", "âge", "alter")),
    Heading("event", label, ("failed", "failure"), fallbacks=("status", "state", "f/s", "f or s", "state f or s")),
    _ages("entry", ("entry age", "truncation age"), (), required=False),
    Heading(
        "count",
        _count,
        required=False,
        fallbacks=(
            *("quantity", "qty", "frequency", "freq", "counts", "number of units", "number in state"),
            *("cantidad", "quantidade", "quantité", "anzahl"),
        ),
    ),
)
COLUMN_NAMES = tuple(heading.name for heading in HEADINGS)


def table_report(
    content: bytes,
    name: str,
    percent: float,
    sheet: str | None = None,
    *,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Report:
    """Return the life report for a file. Raise FileError, naming each value that cannot be used.

    `mapping` gives one of COLUMN_NAMES for each of the file's headings that is called otherwise.
    """
    figures = read_figures(content, HEADINGS, sheet=sheet, encoding=encoding, mapping=mapping)
    _check_units(figures)
    times = figures["time"]
    entries = [entry or 0.0 for entry in figures["entry"]]
    events = read_events(figures)
    counts = _counts(figures)
    late = "Observation cannot begin after it ends. Both entry and time are ages."
    refuse([figures.fault(index, "entry", late) for index, time in enumerate(times) if entries[index] > time])
    warnings = [ReportWarning("file-note", note) for note in figures.notes]
    if any(figures["count"]):
        text = f"Each row stands for as many units as “{figures.places['count'][1]}” says."
        warnings.append(ReportWarning("counted-rows", text))
    if unstated := figures["entry"].count(None):
        text = (
            f"No entry age is given for {counted(unstated, 'row')}, taken as observed from new. If records began "
            "later than that, lives will look too long."
        )
        warnings.append(ReportWarning("no-entry-age", text))
    if instant := [index for index, time in enumerate(times) if events[index] and time == entries[index]]:
        half = _precision(times) / 2
        for index in instant:
            times[index] += half
        text = (
            f"Placed {counted(sum(counts[index] for index in instant), 'failure')} with no time at risk {half:.3g} "
            "years after entry, half the precision of the times. "
            f"The first is in row {figures.rows[instant[0]].number}."
        )
        warnings.append(ReportWarning("no-time-at-risk", text))
    data = lifetimes(*(_repeated(column, counts) for column in (times, events, entries)))
    if not data.time.size:
        raise FileError("No row has any time at risk: each time equals its entry.")
    if data.oldest > MAX_CREDIBLE_AGE:
        text = f"The greatest age is {data.oldest:,.0f}. Ages are in years, unless their heading names a unit."
        warnings.append(ReportWarning("great-age", text))
    confidence = round(percent / 100, 12)
    body = analysis(data, data.time.size, confidence)
    parameters = [
        Parameter("file", "File", name, name),
        Parameter("confidence", "Confidence", percent, f"{level_text(confidence)}{LIFE.sides}"),
    ]
    return Report(
        LIFE.name, LIFE.title, timezone.localdate(), parameters, body, Table(COLUMNS, []), [*warnings, *body.warnings]
    )


def _check_units(figures: Figures) -> None:
    """Refuse plain entry ages beside times in months, or the reverse. Either unit could be meant."""
    columns = [figures.places[name] for name in ("time", "entry") if name in figures.places]
    unit = next((unit for _, name in columns if (unit := heading_time_unit(name)) not in ("", "years")), None)
    if not unit:
        return
    for place, name in columns:
        cells = (row.cells[place] for row in figures.rows)
        if not heading_time_unit(name) and any(cell.strip("0., ") and not names_its_unit(cell) for cell in cells):
            raise FileError(f"One age is in {unit}, but “{name}” names no unit. Write it as in “{name} ({unit})”.")


def _counts(figures: Figures) -> list[int]:
    counts = figures["count"]
    if all(count is None for count in counts):
        return [1] * len(counts)
    refuse(
        [figures.fault(at, "count", "Give the number of units.") for at, count in enumerate(counts) if count is None]
    )
    if sum(counts) > MAX_ROWS:
        raise FileError(f"The counts add up to more than the limit of {MAX_ROWS:,} units.")
    return counts


def _repeated(values: Sequence[float], counts: Sequence[int]) -> list[float]:
    return [value for value, count in zip(values, counts, strict=True) for _ in range(count)]


def _precision(times: Sequence[float]) -> float:
    """Return the precision of the times, from their last decimal place: at most a year, and at least a day."""
    place = min(int(Decimal(str(time)).normalize().as_tuple().exponent) for time in set(times))
    return max(10.0 ** min(place, 0), DAY)
