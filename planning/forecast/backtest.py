"""Checks the forecast on the user's own past: it is made again at earlier dates, and compared with what followed."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.wording import counted
from lifestats.fleet_forecast import yearly_totals
from planning.forecast.choice import Choice
from planning.forecast.history import History
from planning.forecast.outlook import Outlook
from planning.forecast.year_table import about, compared, dates
from population.counting import clock
from reports.result import Body, Column, Format, RecordKeys, Row, Table

MAX_CHECKS, MAX_YEARS = 4, 5
# Each check fits every utility again, so a sum of utilities gets only the latest ones.
MAX_CHECKS_OF_A_POOL = 2
NOTE = (
    "Each row is the forecast made again from the records before it, for the time that each unit then stayed under "
    "observation. The periods do not overlap."
)


def backtest(fits: Sequence[Outlook], choice: Choice, confidence: float) -> Body:
    checks = [row for start, years in _periods(fits) if (row := _check(fits, choice, start, years, confidence))]
    rows = [dict(row.values) for row in checks]
    columns = [
        Column("group", "Years", Format.TEXT),
        Column("units", "Transformers", Format.COUNT, "units"),
        Column("expected", "Expected failures", Format.YEARS, "units"),
        Column("lower", "Lower limit", Format.COUNT),
        Column("upper", "Upper limit", Format.COUNT),
        Column("observed", "Observed failures", Format.COUNT, "failures"),
        Column("result", "The forecast", Format.TEXT),
    ]
    verdict = _verdict(rows)
    return Body(
        Table(columns, checks),
        verdict,
        [NOTE] if rows else [],
        title="Checked on past years",
        key="backtest",
        extra={"rows": rows, "verdict": verdict},
        warnings=[] if all(row["held"] for row in rows) else [verdict],
    )


def _periods(fits: Sequence[Outlook]) -> Iterator[tuple[int, int]]:
    """Yield the start and length of each period to check, in whole calendar years. The first has records before it."""
    years = np.concatenate([[], *(each.model.cells.year for each in fits)])
    if not years.size:
        return
    first, end = int(years.min()), min(int(years.max()) + 1, fits[0].now // clock.YEAR)
    length = min(max((end - first) // (MAX_CHECKS + 1), 1), MAX_YEARS)
    for year in range(end - (MAX_CHECKS if len(fits) == 1 else MAX_CHECKS_OF_A_POOL) * length, end, length):
        if year > first:
            yield year * clock.YEAR, length


def _check(fits: Sequence[Outlook], choice: Choice, start: int, years: int, confidence: float) -> Row | None:
    parts, observed, end = [], 0, start + years * clock.YEAR
    checked: list[tuple[History, NDArray]] = []
    for each in fits:
        then, running = each.earlier(start, years), each.history.running(start)
        watched = choice.among(then) & (running.low < start) & (running.high >= start)
        if watched.any():
            failed, seen = each.history.fates(then.ids[watched], start, end)
            parts.append(then.prediction[watched].watched_for((np.where(failed, end, seen) - start) / clock.YEAR))
            observed += int(failed.sum())
            checked.append((each.history, then.ids[watched]))
    if not parts:
        return None
    total = yearly_totals(parts, confidence)[-1]
    period = dates(start, years)

    def records() -> RecordKeys:
        units = np.concatenate([keys for _, keys in checked])
        failures = np.concatenate([history.first_failures(keys, start, end) for history, keys in checked])
        return RecordKeys(f"In service on {period['from']}, and their next failures to {period['to']}", units, failures)

    values = {**period, "units": sum(part.ages.size for part in parts), **compared(total, observed)}
    return Row(values, {"figure": f"check {period['from']}"}, records=records)


def _verdict(rows: Sequence[dict[str, Any]]) -> str:
    if not rows:
        return "The forecast is not checked: the records do not go back far enough."
    missed = [row for row in rows if not row["held"]]
    score = f"On past years, the limits held in {len(rows) - len(missed)} of {counted(len(rows), 'check')}."
    if not missed:
        observed, expected = (sum(row[key] for row in rows) for key in ("observed", "expected"))
        return f"{score} In all, {observed:,} failed where {about(expected)} were expected."
    misses = " ".join(
        f"For {row['group']} the forecast was {row['result'].lower()}: {row['observed']:,} failed, against limits of "
        f"{row['lower']:,} to {row['upper']:,}."
        for row in missed
    )
    return f"{score} {misses} Allow a wider margin than the limits give."
