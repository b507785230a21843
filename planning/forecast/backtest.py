"""Checks the forecast on the user's own past: it is made again at earlier dates, and compared with what followed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from core.fingerprint import call_once
from core.wording import counted
from lifestats.fleet_forecast import yearly_totals
from planning.forecast.choice import Choice
from planning.forecast.history import History
from planning.forecast.outlook import Outlook
from planning.forecast.year_table import about, compared, dates
from population.counting import clock
from reports.result import Body, Column, Format, RecordKeys, Row, Table
from reports.warnings import ReportWarning

MAX_CHECKS = 4
MAX_YEARS = 5
# Each check fits every utility again, so a sum of utilities gets only the latest ones.
MAX_CHECKS_OF_A_POOL = 2
COLUMNS = (
    Column("group", "Years", Format.TEXT),
    Column("units", "Transformers", Format.COUNT, "units"),
    Column("expected", "Expected failures", Format.YEARS, "units"),
    Column("lower", "Lower limit", Format.COUNT),
    Column("upper", "Upper limit", Format.COUNT),
    Column("observed", "Observed failures", Format.COUNT, "failures"),
    Column("result", "The forecast", Format.TEXT),
)
NOTE = (
    "Each row is the forecast made again from the records before it, for the time that each unit then stayed under "
    "observation. The periods do not overlap."
)


@dataclass(frozen=True)
class Backtest:
    """The checks, one for each past period, and their totals."""

    checks: Sequence[Row]

    @property
    def held(self) -> int:
        """The number of checks in which the observed failures were within the limits."""
        return sum(check.values["held"] for check in self.checks)

    @property
    def observed(self) -> int:
        return sum(check.values["observed"] for check in self.checks)

    @property
    def expected(self) -> float:
        return sum(check.values["expected"] for check in self.checks)

    @property
    def verdict(self) -> str:
        if not self.checks:
            return "The forecast is not checked: the records do not go back far enough."
        score = f"On past years, the limits held in {self.held} of {counted(len(self.checks), 'check')}."
        misses = [_miss(check) for check in self.checks if not check.values["held"]]
        if misses:
            return " ".join([score, *misses, "Allow a wider margin than the limits give."])
        return f"{score} In all, {self.observed:,} failed where {about(self.expected)} were expected."

    @property
    def body(self) -> Body:
        warnings = []
        if self.held < len(self.checks):
            warnings.append(ReportWarning("backtest-missed", self.verdict))
        return Body(
            Table(COLUMNS, self.checks),
            self.verdict,
            [NOTE] if self.checks else [],
            title="Checked on past years",
            key="backtest",
            extra={"rows": [dict(check.values) for check in self.checks], "verdict": self.verdict},
            warnings=warnings,
        )


def run_backtest(fits: Sequence[Outlook], choice: Choice, confidence: float) -> Backtest:
    checks = [_check(fits, choice, start, years, confidence) for start, years in _periods(fits)]
    return Backtest([check for check in checks if check])


def _periods(fits: Sequence[Outlook]) -> Iterator[tuple[int, int]]:
    """Yield the start and length of each period to check, in whole calendar years. The first has records before it."""
    years = np.concatenate([[], *(fit.model.cells.year for fit in fits)])
    if not years.size:
        return
    first = int(years.min())
    end = min(int(years.max()) + 1, fits[0].now // clock.YEAR)
    length = min(max((end - first) // (MAX_CHECKS + 1), 1), MAX_YEARS)
    count = MAX_CHECKS if len(fits) == 1 else MAX_CHECKS_OF_A_POOL
    for year in range(end - count * length, end, length):
        if year > first:
            yield year * clock.YEAR, length


def _check(fits: Sequence[Outlook], choice: Choice, start: int, years: int, confidence: float) -> Row | None:
    """Forecast one past period. Return None if no chosen unit was under observation when it began."""
    end = start + years * clock.YEAR
    predictions = []
    observed = 0
    checked: list[tuple[History, NDArray]] = []
    for fit in fits:
        then = fit.earlier(start, years)
        running = fit.history.running(start)
        watched = choice.among(then) & (running.low < start) & (running.high >= start)
        if not watched.any():
            continue
        failed, last_seen = fit.history.fates(then.ids[watched], start, end)
        years_watched = (np.where(failed, end, last_seen) - start) / clock.YEAR
        predictions.append(then.prediction[watched].watched_for(years_watched))
        observed += int(failed.sum())
        checked.append((fit.history, then.ids[watched]))
    if not predictions:
        return None
    total = call_once(yearly_totals, predictions, confidence)[-1]
    period = dates(start, years)

    def records() -> RecordKeys:
        units = np.concatenate([keys for _, keys in checked])
        failures = np.concatenate([history.first_failures(keys, start, end) for history, keys in checked])
        return RecordKeys(f"In service on {period['from']}, and their next failures to {period['to']}", units, failures)

    values = {**period, "units": sum(keys.size for _, keys in checked), **compared(total, observed)}
    return Row(values, {"figure": f"check {period['from']}"}, records=records)


def _miss(check: Row) -> str:
    values = check.values
    return (
        f"For {values['group']} the forecast was {values['result'].lower()}: {values['observed']:,} failed, against "
        f"limits of {values['lower']:,} to {values['upper']:,}."
    )
