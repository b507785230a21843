"""The yearly table of a forecast, whichever model made it, with what really happened if it was made in the past."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from django.db.models import Max, Min

from core.wording import counted
from lifestats.forecast import Year
from population.counting import clock
from reports.life import charts
from reports.life.from_records import Ending
from reports.result import Body, Column, Format, RecordKeys, Row, Table
from reports.selection import Selection

YEARS = 10
# A year's observed failures are judged only if at most this share of the units has left observation.
MAX_LOST = 0.1
OUT_OF_SIGHT = (
    "“Out of sight” counts the units that had left observation without failing by the year’s end. The forecast still "
    "holds them, so observed failures fall short of it as they grow."
)


def start(selection: Selection) -> int:
    """Return the tick at which the forecast starts: the end of the period, or today."""
    return min(selection.scope.period[1], clock.tick(selection.scope.today))


def as_of(selection: Selection) -> str:
    now = start(selection)
    return clock.day_of(now - 1 if now == selection.scope.period[1] else now).isoformat()


def no_forecast(selection: Selection, confidence: float, reason: str = "") -> Body:
    """Return an empty forecast. Without a `reason`, it is because no unit was in service."""
    day = as_of(selection)
    reason = reason or f"No selected unit was in service on {day}. An earlier “To” gives the forecast as of then."
    extra: dict[str, Any] = {"as_of": day, "no_estimate": reason, "likeliest": [], "chances": [], "outcome": None}
    return Body(Table(_columns(confidence), []), f"There is no forecast. {reason}", extra=extra)


def yearly(
    selection: Selection,
    ending: Ending,
    years: Sequence[Year],
    fleet: Collection[int],
    watched: Sequence[int],
    confidence: float,
) -> Body:
    """Return the table, its chart and its sentence.

    `fleet` holds the units' keys. `watched` holds their `transformer` keys, if the forecast is of the past.
    """

    def row(values: dict[str, Any], first: int, years: int) -> Row:
        span = (now + first * clock.YEAR, now + (first + years) * clock.YEAR)
        records = partial(_records, selection, ending, fleet, watched, span)
        return Row(values, {"figure": f"years {first} to {first + years}"}, records=records)

    units = len(fleet)
    now, level, first, last = start(selection), f"{confidence * 100:g} %", years[0], years[-1]
    rows = [
        {**dates(now + place * clock.YEAR, 1), **asdict(year), **outcome}
        for place, (year, outcome) in enumerate(zip(years, _outcomes(selection, ending, watched, now), strict=True))
    ]
    total = dict.fromkeys(rows[0]) | {"group": f"All {YEARS} years", "expected": last.cumulative}
    total |= {"lower": last.cumulative_lower, "upper": last.cumulative_upper}
    summary = (
        f"Of the {counted(units, 'transformer')} in service on {as_of(selection)}, expect {about(first.expected)} to "
        f"fail within a year ({first.lower:,} to {first.upper:,}, with {level} probability) and "
        f"{about(last.cumulative)} within {YEARS} years ({last.cumulative_lower:,} to {last.cumulative_upper:,})."
    )
    columns, outcome = _columns(confidence), None
    known = {place: values for place, values in enumerate(rows) if values["observed"] is not None}
    judged = {place: values["observed"] for place, values in known.items() if values["lost"] <= MAX_LOST * units}
    if known:
        columns += [
            Column("observed", "Observed failures", Format.COUNT, "failures"),
            Column("lost", "Out of sight", Format.COUNT),
        ]
        total |= {"observed": sum(values["observed"] for values in known.values()), "lost": known[max(known)]["lost"]}
    if judged:
        outcome = _outcome(years[max(judged)], max(judged) + 1, sum(judged.values()))
        summary += f" {outcome['verdict']}"
    elif known:
        summary += " Too many of them left observation to say whether the limits held."
    # The failures of a few years must not stand beside the limits for all ten. The verdict compares like with like.
    shown = total if len(judged) == YEARS else total | {"observed": None, "lost": None}
    return Body(
        Table(columns, [row(values, place, 1) for place, values in enumerate(rows)], row(shown, 0, YEARS)),
        summary,
        [OUT_OF_SIGHT] if known else [],
        charts.forecast_chart(rows, judged, level),
        extra={"as_of": as_of(selection), "no_estimate": None, "outcome": outcome, "total": total},
    )


def about(expected: float) -> str:
    """Write an expected number. A small one is never rounded to zero."""
    return f"{expected:,.1f}" if expected >= 0.095 else f"{expected:.2f}" if expected >= 0.005 else "under 0.01"


def dates(first_tick: int, years: int) -> dict[str, str]:
    """Return the name, the first day and the last day of some years."""
    first, last = clock.day_of(first_tick), clock.day_of(first_tick + years * clock.YEAR - 1)
    name = f"To {last}" if first_tick % clock.YEAR else f"{first.year}–{last.year}" if years > 1 else str(first.year)
    return {"group": name, "from": first.isoformat(), "to": last.isoformat()}


def compared(year: Year, observed: int) -> dict[str, Any]:
    """Compare the failures from the start of a forecast to the end of this year with their limits."""
    lower, upper = year.cumulative_lower, year.cumulative_upper
    result = "Too low" if observed > upper else "Too high" if observed < lower else "Held"
    figures = {"expected": year.cumulative, "lower": lower, "upper": upper, "observed": observed}
    return figures | {"held": result == "Held", "result": result}


def _outcome(last: Year, years: int, observed: int) -> dict[str, Any]:
    found = compared(last, observed)
    held = "held" if found["held"] else f"did not hold: the forecast was {found['result'].lower()}"
    verdict = (
        f"The limits {held}. In the {counted(years, 'year')} that followed, {observed:,} failed, where it expected "
        f"{about(last.cumulative)} ({found['lower']:,} to {found['upper']:,})."
    )
    return {"years": years, **found, "verdict": verdict}


def _columns(confidence: float) -> list[Column]:
    return [
        Column("group", "Year", Format.TEXT),
        Column("expected", "Expected failures", Format.YEARS, "units"),
        Column("lower", f"{confidence * 100:g} % lower limit", Format.COUNT),
        Column("upper", f"{confidence * 100:g} % upper limit", Format.COUNT),
        Column("cumulative", "Expected so far", Format.YEARS),
    ]


def _afterwards(selection: Selection) -> Selection:
    """Return the selection for all the time since the forecast's start."""
    return replace(selection, scope=replace(selection.scope, period=(start(selection), clock.FOREVER), max_age=None))


def _records(
    selection: Selection, ending: Ending, fleet: Collection[int], watched: Sequence[int], span: tuple[int, int]
) -> RecordKeys:
    """Return the forecast's units, and each one's next failure if it came between two ticks."""
    # The latest come first, so each transformer is left with its earliest.
    events = _afterwards(selection).failures().filter(ending.where).order_by("-at")
    first = {transformer: rest for transformer, *rest in events.values_list("transformer", "at", "failure")}
    failures = [key for at, key in map(first.__getitem__, first.keys() & set(watched)) if span[0] <= at < span[1]]
    label = f"In service on {as_of(selection)}"
    if watched and clock.day_of(span[0]) < selection.scope.today:
        label += f", and their next failures from {clock.day_of(span[0])} to {clock.day_of(span[1] - 1)}"
    return RecordKeys(label, fleet, failures)


def _outcomes(selection: Selection, ending: Ending, fleet: Sequence[int], now: int) -> Iterator[dict[str, Any]]:
    """Yield for each forecast year how many units failed, and how many left observation.

    None for a year not yet over.
    """
    over = min((clock.tick(selection.scope.today) - now) // clock.YEAR, YEARS)
    if over:
        since = _afterwards(selection)
        failed = dict(since.failures().filter(ending.where).values_list("transformer").annotate(first=Min("at")))
        seen = dict(since.service().values_list("transformer").annotate(last=Max("high")))
        for end in range(now + clock.YEAR, now + (over + 1) * clock.YEAR, clock.YEAR):
            fates = [(failed.get(each, clock.FOREVER), seen.get(each, now)) for each in fleet]
            observed = sum(end - clock.YEAR <= at < end for at, _ in fates)
            watched = observed or any(at >= end and last > end - clock.YEAR for at, last in fates)
            yield {"observed": observed if watched else None, "lost": sum(at >= end > last for at, last in fates)}
    yield from [{"observed": None, "lost": None}] * (YEARS - over)
