"""Example 3 from the current records: the rate by year, with a moving rate and a test for trend."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from core.digits import p_text
from lifestats.comparing import Count, Ratio, adjusted_trend, moving_rates, trend
from reports.charts import rate_chart
from reports.dimensions import FIVE_YEAR_AGES, Dimension
from reports.drilldown import MOVING
from reports.engine.age_table import in_bands
from reports.engine.tabulate import Key, tabulation
from reports.ratios import ratio_values
from reports.result import Body, Column, Format, Table
from reports.selection import Selection
from reports.standard.rates import rates_of

MOVING_RATE = Column("moving_rate", "Five-year rate (% a year)", Format.PERCENT, "failures", {"moving": "yes"})
NOTES = (
    "The five-year rate is the forced outages of that year and the four before it, over their service years.",
    "The trend test is exact, and is for a steady change by the same percentage each year. It takes failures to be "
    "independent: a storm that fails several units at once, or a change in reporting, can mislead it.",
    "The age-for-age trend compares units in the same five-year age band, by Poisson regression. Its interval is "
    "approximate.",
)
# If the interval is within this yearly change, say that there is no sign of a trend, not that failures are too few.
NARROW = 0.03
# With fewer failures than this, the approximate interval of the age-for-age trend supports no verdict.
MIN_FAILURES = 10


def by_year(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    counted = tabulation(selection, dimensions, ages=FIVE_YEAR_AGES)
    body = rates_of(counted, selection, dimensions, confidence)
    counts = [(row.values["failures"], row.values["service_years"]) for row in body.table.rows]
    moving = [*moving_rates(counts, MOVING.YEARS), None]
    *rows, total = (
        replace(row, values={**row.values, MOVING_RATE.key: rate})
        for row, rate in zip(body.table.all_rows, moving, strict=True)
    )
    table = Table([*body.table.columns, MOVING_RATE], rows, total)
    found = trend(counts, confidence)
    word, sentence = _verdict(found, confidence)
    fair = _adjusted(in_bands(counted.by_age, selection, dimensions), confidence) if found else None
    fair_word, fair_sentence = _adjusted_verdict(fair, confidence)
    figures = ratio_values(fair)
    figures |= {"lower": figures.pop("low"), "upper": figures.pop("high"), "verdict": fair_word}
    sentences = [body.summary, sentence, *([fair_sentence] if found else [])]
    return Body(
        table,
        " ".join(sentences) if total.values["rate"] is not None else body.summary,
        [*body.notes, *NOTES],
        rate_chart(table, confidence, over_time=True),
        extra={
            "trend": {**_changes(found), "verdict": word, "summary": sentence},
            "age_adjusted_trend": {**figures, "summary": fair_sentence},
        },
        first_counted=body.first_counted,
    )


def _changes(found: Ratio | None) -> dict[str, Any]:
    values = ratio_values(found)
    keys = {"change_per_year": "ratio", "low": "low", "high": "high"}
    changes = {key: None if values[source] is None else values[source] - 1 for key, source in keys.items()}
    return {**changes, "p_value": values["p_value"], "failures": values["failures"]}


def _adjusted(by_age: Mapping[Key, list[Count]], confidence: float) -> Ratio | None:
    years = {year: bands for (year,), bands in by_age.items()}
    unserved = [(0, 0.0)] * len(years[min(years)])
    rows = [years.get(year, unserved) for year in range(min(years), max(years) + 1)]
    return adjusted_trend(list(zip(*rows, strict=True)), confidence)


def _word(found: Ratio) -> str:
    if found.differs:
        return "rising" if found.low > 1 else "falling"
    return "none_shown" if found.low > 1 - NARROW and found.high < 1 + NARROW else "too_few"


def _change(found: Ratio, confidence: float) -> str:
    estimate, low, high = (f"{(each - 1) * 100:+,.1f} %" for each in (found.estimate, found.low, found.high))
    level = f"{confidence * 100:g} %"
    if found.low == 0 or math.isinf(found.high):
        bound = f"{low} a year or more" if found.low else f"{high} a year or less"
        return f"the change is {bound} ({level} confidence, {p_text(found.p_value)})"
    return f"the change is {estimate} a year ({level} interval {low} to {high}, {p_text(found.p_value)})"


def _verdict(found: Ratio | None, confidence: float) -> tuple[str, str]:
    if found is None:
        return "too_few", "There are too few failures, or too few years, to tell whether the rate is changing."
    word = _word(found)
    opening = {
        "none_shown": "The records give no sign of a trend, though a slow one is not ruled out",
        "too_few": "There are too few failures to tell whether the rate is changing",
    }.get(word, f"The rate is {word}")
    return word, f"{opening}: {_change(found, confidence)}."


def _adjusted_verdict(found: Ratio | None, confidence: float) -> tuple[str, str]:
    if found is None or found.failures < MIN_FAILURES:
        return "too_few", "These records are too few to separate a trend from the fleet’s ageing."
    word = _word(found)
    opening = {"none_shown": "there is no sign of a trend", "too_few": "it is not clear whether there is a trend"}.get(
        word, f"the rate is {word}, which the fleet’s ageing does not explain"
    )
    return word, f"Age for age, {opening}: {_change(found, confidence)}."
