"""The yearly table of a forecast, whichever model made it, with what really happened if it was made in the past."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from core import digits
from core.wording import counted
from lifestats.forecast import Year
from planning.forecast import charts
from population.counting import clock
from reports.life.from_records import Ending
from reports.result import Body, Column, Format, RecordKeys, Row, Table
from reports.selection import Selection

YEARS = 10
# A year's observed failures are judged only if at most this share of the units has left observation.
MAX_LOST = 0.1
OBSERVED_COLUMNS = (
    Column("observed", "Observed failures", Format.COUNT, "failures"),
    Column("lost", "Out of sight", Format.COUNT),
)
NOT_OBSERVED = {"observed": None, "lost": None}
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
    now = start(selection)
    level = digits.level_text(confidence)

    def row(values: dict[str, Any], first: int, length: int) -> Row:
        span = (now + first * clock.YEAR, now + (first + length) * clock.YEAR)
        records = partial(_records, selection, ending, fleet, watched, span)
        return Row(values, {"figure": f"years {first} to {first + length}"}, records=records)

    outcomes = _outcomes(selection, ending, watched, now)
    rows = [
        {**dates(now + place * clock.YEAR, 1), **asdict(year), **outcome}
        for place, (year, outcome) in enumerate(zip(years, outcomes, strict=True))
    ]
    last = years[-1]
    total = dict.fromkeys(rows[0]) | {"group": f"All {YEARS} years", "expected": last.cumulative}
    total |= {"lower": last.cumulative_lower, "upper": last.cumulative_upper}
    summary = _summary(selection, len(fleet), years, level)
    columns = _columns(confidence)
    known = {place: values for place, values in enumerate(rows) if values["observed"] is not None}
    judged = {place: values["observed"] for place, values in known.items() if values["lost"] <= MAX_LOST * len(fleet)}
    if known:
        columns += OBSERVED_COLUMNS
        total["observed"] = sum(values["observed"] for values in known.values())
        total["lost"] = known[max(known)]["lost"]
    outcome = None
    if judged:
        outcome = _outcome(years[max(judged)], max(judged) + 1, sum(judged.values()))
        summary += f" {outcome['verdict']}"
    elif known:
        summary += " Too many of them left observation to say whether the limits held."
    # The failures of a few years must not stand beside the limits for all ten. The verdict compares like with like.
    shown = total if len(judged) == YEARS else total | NOT_OBSERVED
    return Body(
        Table(columns, [row(values, place, 1) for place, values in enumerate(rows)], row(shown, 0, YEARS)),
        summary,
        [OUT_OF_SIGHT] if known else [],
        charts.forecast_chart(rows, judged, level),
        extra={"as_of": as_of(selection), "no_estimate": None, "outcome": outcome, "total": total},
    )


def _summary(selection: Selection, units: int, years: Sequence[Year], level: str) -> str:
    first = years[0]
    last = years[-1]
    return (
        f"Of the {counted(units, 'transformer')} in service on {as_of(selection)}, expect {about(first.expected)} to "
        f"fail within a year ({first.lower:,} to {first.upper:,}, with {level} probability) and "
        f"{about(last.cumulative)} within {YEARS} years ({last.cumulative_lower:,} to {last.cumulative_upper:,})."
    )


def about(expected: float) -> str:
    """Write an expected number. A small one is never rounded to zero."""
    if expected >= 0.095:
        return f"{expected:,.1f}"
    if expected >= 0.005:
        return f"{expected:.2f}"
    return "under 0.01"


def dates(first_tick: int, years: int) -> dict[str, str]:
    """Return the name, the first day and the last day of some years."""
    first = clock.day_of(first_tick)
    last = clock.day_of(first_tick + years * clock.YEAR - 1)
    if first_tick % clock.YEAR:
        name = f"To {last}"
    elif years > 1:
        name = f"{first.year}–{last.year}"
    else:
        name = str(first.year)
    return {"group": name, "from": first.isoformat(), "to": last.isoformat()}


def compared(year: Year, observed: int) -> dict[str, Any]:
    """Compare the failures from the start of a forecast to the end of this year with their limits."""
    result = _result(year, observed)
    return {
        "expected": year.cumulative,
        "lower": year.cumulative_lower,
        "upper": year.cumulative_upper,
        "observed": observed,
        "held": result == "Held",
        "result": result,
    }


def _result(year: Year, observed: int) -> str:
    if observed > year.cumulative_upper:
        return "Too low"
    if observed < year.cumulative_lower:
        return "Too high"
    return "Held"


def _outcome(last: Year, years: int, observed: int) -> dict[str, Any]:
    comparison = compared(last, observed)
    held = "held" if comparison["held"] else f"did not hold: the forecast was {comparison['result'].lower()}"
    verdict = (
        f"The limits {held}. In the {counted(years, 'year')} that followed, {observed:,} failed, where it expected "
        f"{about(last.cumulative)} ({last.cumulative_lower:,} to {last.cumulative_upper:,})."
    )
    return {"years": years, **comparison, "verdict": verdict}


def _columns(confidence: float) -> list[Column]:
    level = digits.level_text(confidence)
    return [
        Column("group", "Year", Format.TEXT),
        Column("expected", "Expected failures", Format.YEARS, "units"),
        Column("lower", f"{level} lower limit", Format.COUNT),
        Column("upper", f"{level} upper limit", Format.COUNT),
        Column("cumulative", "Expected so far", Format.YEARS),
    ]


def _afterwards(selection: Selection) -> Selection:
    """Return the selection for all the time since the forecast's start."""
    return replace(selection, scope=replace(selection.scope, period=(start(selection), clock.FOREVER), max_age=None))


def _first_failures(selection: Selection, ending: Ending) -> dict[int, tuple[int, int]]:
    """Return the tick and the Form 2 of each transformer's first counted failure."""
    events = selection.failures(ending.where).values_list("transformer", "at", "failure")
    # The latest come first, so each transformer is left with its earliest.
    return {transformer: (at, key) for transformer, at, key in sorted(events, reverse=True)}


def _records(
    selection: Selection, ending: Ending, fleet: Collection[int], watched: Sequence[int], span: tuple[int, int]
) -> RecordKeys:
    """Return the forecast's units, and each one's next failure if it came between two ticks."""
    earliest = _first_failures(_afterwards(selection), ending)
    next_failures = [earliest[transformer] for transformer in earliest.keys() & set(watched)]
    begins, ends = span
    failures = [key for at, key in next_failures if begins <= at < ends]
    label = f"In service on {as_of(selection)}"
    if watched and clock.day_of(begins) < selection.scope.today:
        label += f", and their next failures from {clock.day_of(begins)} to {clock.day_of(ends - 1)}"
    return RecordKeys(label, fleet, failures)


def _outcomes(selection: Selection, ending: Ending, fleet: Sequence[int], now: int) -> Iterator[dict[str, Any]]:
    """Yield for each forecast year how many units failed, and how many left observation.

    None for a year not yet over.
    """
    years_over = min((clock.tick(selection.scope.today) - now) // clock.YEAR, YEARS)
    if years_over:
        since = _afterwards(selection)
        failed = {transformer: at for transformer, (at, _) in _first_failures(since, ending).items()}
        # The latest come last, so each transformer is left with the end of its service.
        seen = dict(sorted(since.service().values_list("transformer", "high")))
        fates = [(failed.get(transformer, clock.FOREVER), seen.get(transformer, now)) for transformer in fleet]
        for year in range(years_over):
            yield _observed(fates, now + year * clock.YEAR)
    for _ in range(years_over, YEARS):
        yield NOT_OBSERVED


def _observed(fates: Sequence[tuple[int, int]], begins: int) -> dict[str, Any]:
    """Count one year's failures and losses. A fate is the tick of a unit's next failure, and of its last service."""
    ends = begins + clock.YEAR
    observed = sum(begins <= failed < ends for failed, _ in fates)
    survivors_last_seen = [last_seen for failed, last_seen in fates if failed >= ends]
    was_watched = observed or any(last_seen > begins for last_seen in survivors_last_seen)
    lost = sum(last_seen < ends for last_seen in survivors_last_seen)
    return {"observed": observed if was_watched else None, "lost": lost}
