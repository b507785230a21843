"""Run the life report on a file with the columns `time`, `event` and `entry`. Nothing is stored."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils import timezone

from lifestats.lifetimes import lifetimes
from reports.left_out import COLUMNS
from reports.life.analysis import analysis
from reports.life.definitions import LIFE
from reports.result import Parameter, Report, Table, counted
from tabular.errors import CellError, FileError
from tabular.numbers import DecimalMark, read_number
from tabular.numeric_table import Heading, number, read_figures, refuse
from tabular.words import fold, read_flag

DAY = 1 / 365.25
MAX_CREDIBLE_AGE = 150
YEARS = ("years", "year", "yrs", "yr", "y")
EVENT_WORDS = {"failed": True, "failure": True, "censored": False, "suspended": False, "inservice": False}
_age = number(0, 10**9, YEARS)


def _event(text: str, decimal: DecimalMark | None) -> bool:
    if fold(text) in EVENT_WORDS:
        return EVENT_WORDS[fold(text)]
    try:
        return {0.0: False, 1.0: True}[read_number(text, decimal=decimal)] if text[-1:].isdigit() else read_flag(text)
    except (CellError, KeyError):
        raise CellError("Write 1 for a failure, or 0 for a unit that had not failed.") from None


def _ages(name: str, *aliases: str, required: bool = True) -> Heading:
    names = [f"{each} {unit}" for each in (name, *aliases) for unit in ("", "in years", *YEARS)]
    # Round to a billionth of a year, so that a spreadsheet's rounding errors do not separate equal ages.
    return Heading(name, lambda text, decimal: round(_age(text, decimal), 9), names, required)


HEADINGS = (
    _ages("time", "age", "exit age"),
    Heading("event", _event, ("failed", "failure")),
    _ages("entry", "entry age", "truncation age", required=False),
)


def table_report(content: bytes, name: str, percent: float, sheet: str | None = None) -> Report:
    """Return the life report for a file. Raise FileError, naming each value that cannot be used."""
    figures = read_figures(content, HEADINGS, sheet=sheet)
    times, events, entries = figures["time"], figures["event"], [each or 0.0 for each in figures["entry"]]
    late = "Observation cannot begin after it ends. Both entry and time are ages."
    refuse([figures.fault(index, "entry", late) for index, time in enumerate(times) if entries[index] > time])
    warnings = list(figures.notes)
    if unstated := figures["entry"].count(None):
        warnings.append(
            f"No entry age is given for {counted(unstated, 'row')}, taken as observed from new. If records began "
            "later than that, lives will look too long."
        )
    if instant := [index for index, time in enumerate(times) if events[index] and time == entries[index]]:
        half = _precision(times) / 2
        for index in instant:
            times[index] += half
        warnings.append(
            f"Placed {counted(len(instant), 'failure')} with no time at risk {half:.3g} years after entry, half the "
            f"precision of the times. The first is in row {figures.rows[instant[0]].number}."
        )
    data = lifetimes(times, events, entries)
    if not data.time.size:
        raise FileError("No row has any time at risk: each time equals its entry.")
    if data.oldest > MAX_CREDIBLE_AGE:
        warnings.append(f"The greatest age is {data.oldest:,.0f}. Every heading here takes ages to be in years.")
    body = analysis(data, data.time.size, round(percent / 100, 12))
    parameters = [
        Parameter("file", "File", name, name),
        Parameter("confidence", "Confidence", percent, f"{percent:g} %{LIFE.sides}"),
    ]
    return Report(
        LIFE.name, LIFE.title, timezone.localdate(), parameters, body, Table(COLUMNS, []), [*warnings, *body.warnings]
    )


def _precision(times: Sequence[float]) -> float:
    """Return the precision of the times, from their last decimal place: at most a year, and at least a day."""
    place = min(int(Decimal(str(time)).normalize().as_tuple().exponent) for time in set(times))
    return max(10.0 ** min(place, 0), DAY)
