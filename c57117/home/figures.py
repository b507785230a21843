"""The home page's figures: how the fleet is doing, and what is coming."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

from core.digits import rate_text
from participants.models import User
from planning.forecast.report_types import default_forecast
from planning.forecast.year_table import about
from planning.review.charts import TREND_HEIGHT
from reports.caveats import Caveats
from reports.comparing.surveys import major_failures_of
from reports.dimensions import DIMENSIONS
from reports.engine.tabulate import tabulate
from reports.missing_units import Unsettled, limit_holds
from reports.recent import Years, count_on_record, recent_years
from reports.selection import Selection
from reports.standard.rates import figures, summary
from reports.standard.trend import by_year
from reports.warnings import ReportWarning

CONFIDENCE = 0.95
BY_YEAR = DIMENSIONS["year"]
# Example 3's verdicts on the trend.
TRENDS = {"rising": "Rising", "falling": "Falling", "none_shown": "No trend shown", "too_few": "Too few to tell"}


@dataclass(frozen=True)
class Rate:
    """Example 1's total for a period."""

    period: str
    # The parameters that give a report this period.
    query: str
    total: dict[str, Any]
    caveats: Caveats
    summary: str

    @property
    def shown(self) -> str:
        return shown_rate(self.total["rate"])

    @property
    def gaps(self) -> Sequence[ReportWarning]:
        return self.caveats.gaps


def leading_rate(selection: Selection) -> Rate:
    """Return the recent rate. If the recent years have no counted service, return the rate of all years."""
    years = recent_years(selection.scope.today)
    period = years.counted_in(selection.window)
    query = urlencode(years.parameters)
    chosen = years.of(selection)
    total = _total(chosen)
    if total["rate"] is None:
        served = [cell.key[0] for cell in tabulate(selection, [BY_YEAR]) if cell.ticks]
        if served:
            period = Years(min(served), max(served)).counted_in(selection.window)
            query = ""
            chosen = selection
            total = _total(selection)
    text = summary(total, CONFIDENCE, with_limit=limit_holds(chosen, total))
    if not total["failures"] and (left_out := count_on_record(chosen)):
        text += f" The rate leaves out {left_out:,} on record."
    caveats = Caveats.of(chosen, total)
    # The figures beside this rate are of all the years, in which earlier units may still be missing or doubled.
    given = {gap.code for gap in caveats.gaps}
    further = [gap for gap in Unsettled.of(selection).warnings(selection) if gap.code not in given]
    caveats = replace(caveats, gaps=(*further, *caveats.gaps))
    return Rate(period, query, total, caveats, " ".join([text, *caveats.remarks]))


def trend(selection: Selection) -> dict[str, Any]:
    """Return Example 3's trend, and its rate over all the years."""
    body = by_year(selection, [BY_YEAR], CONFIDENCE)
    assert body.table.total is not None
    crude = body.extra["trend"]
    return crude | {
        "word": TRENDS[crude["verdict"]],
        "since": body.first_counted and body.first_counted.year,
        "age_for_age": body.extra["age_adjusted_trend"]["summary"] if crude["p_value"] is not None else "",
        "overall": shown_rate(body.table.total.values["rate"]),
        "chart_height": TREND_HEIGHT,
    }


def benchmark(selection: Selection) -> dict[str, Any]:
    """Return the benchmark over all the years. Its rate is a range if some outages have no stated length."""
    major = major_failures_of(selection, CONFIDENCE)
    rates = dict.fromkeys(map(shown_rate, (major.rate, major.rate_if_all_major)))
    return {
        "shown": " to ".join(rates),
        "verdict": major.verdict,
        "undecided": major.undecided,
        "surveys": [(survey.name, shown_rate(survey.rate)) for survey in major.surveys if survey.rate],
    }


def forecast(user: User) -> dict[str, Any]:
    """Return the first year and the total of the forecast, as its report opens. Both are None if there is none."""
    body = default_forecast(user).body
    rows = [{**row.values, "about": about(row.values["expected"])} for row in body.table.all_rows]
    return {
        "year": rows[0] if rows else None,
        "total": rows[-1] if rows else None,
        "years": len(body.table.rows),
        "units": body.extra["units"],
        "warnings": body.warnings,
    }


def shown_rate(rate: float | None) -> str:
    return "–" if rate is None else rate_text(rate)


def _total(selection: Selection) -> dict[str, Any]:
    cell = tabulate(selection, [])[0]
    return figures(cell.units, cell.ticks, cell.failures, CONFIDENCE)
