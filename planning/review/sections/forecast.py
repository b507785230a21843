"""The review's section on the failures to expect, and how such forecasts fared on past years."""

from dataclasses import replace
from typing import TYPE_CHECKING

from core.wording import counted
from planning.forecast.year_table import YEARS, about
from planning.review.section import NO_UNITS, Section
from planning.review.sources import Sources
from reports.result import Body, Format
from reports.warnings import Link

if TYPE_CHECKING:
    from planning.forecast.backtest import Backtest

TITLE = "Forecast"


def section(sources: Sources) -> Section:
    link = Link("The forecast", sources.url("report", "forecast"))
    forecast = sources.forecast()
    body = forecast.body
    if not (body.chart and body.table.total):
        return Section("forecast", TITLE, NO_UNITS, link)
    first = body.table.rows[0].values
    opening = "As a rough guide, expect" if forecast.caveats else "Expect"
    finding = (
        f"{opening} {about(first['expected'])} units to fail within a year ({first['lower']:,} to "
        f"{first['upper']:,}), and {about(body.table.total.values['expected'])} within {YEARS} years. "
        f"{_past_record(forecast.backtest)}"
    )
    parts = [Body(body.table, "", chart=replace(body.chart, height=1.9), key="forecast"), _checks(forecast.backtest)]
    return Section(
        "forecast", TITLE, body.summary, link, finding, parts, forecast.caveats, figures={"next_year": first}
    )


def _past_record(backtest: "Backtest") -> str:
    if not backtest.checks:
        return backtest.verdict
    return (
        f"On past years, such limits held in {backtest.held} of {counted(len(backtest.checks), 'check')}: "
        f"{backtest.observed:,} failed, against {about(backtest.expected)} expected."
    )


def _checks(backtest: "Backtest") -> Body:
    body = backtest.body
    *figures, verdict = body.table.columns
    # The last column is a word, but it stands to the right of numbers, so it is aligned as they are.
    table = replace(body.table, columns=[*figures, replace(verdict, format=Format.NUMBER)])
    return replace(body, title="The forecast, checked on past years", notes=(), table=table)
