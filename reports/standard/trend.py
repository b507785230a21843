"""Example 3 from the current records: the rate by year, with a moving rate and a test for trend."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from core.digits import change_text, level_text, p_text
from lifestats.comparing import Ratio, adjusted_trend, moving_rates, trend
from population.counting import clock
from reports.charts import rate_chart
from reports.dimensions import FIVE_YEAR_AGES, Dimension
from reports.drilldown import MOVING
from reports.engine.ages import by_year_and_age
from reports.engine.tabulate import Tabulation, tabulation
from reports.ratios import ratio_values
from reports.result import Body, Column, Format, Table
from reports.selection import Selection
from reports.standard.rates import rates_of
from reports.unknowns import Unknowns

MOVING_RATE = Column("moving_rate", "Five-year rate (% a year)", Format.PERCENT, "failures", {"moving": "yes"})
NOTES = (
    "The five-year rate is the forced outages of that year and the four before it, over their service years.",
    "The trend test is exact, and is for a steady change by the same percentage each year. It takes failures to be "
    "independent: a storm that fails several units at once, or a change in reporting, can mislead it.",
    "The age-for-age trend compares units in the same five-year age band, by Poisson regression. Its interval is "
    "approximate.",
)
# The earlier units failed mostly in the first years, so the others alone would show a false rise.
AGES_UNKNOWN = (
    "There is no trend age for age, since too many of the failures are of earlier units, whose age is unknown."
)
# If the interval is within this yearly change, say that there is no sign of a trend, not that failures are too few.
NARROW = 0.03
# With fewer failures than this, the approximate interval of the age-for-age trend supports no verdict.
MIN_FAILURES = 10


def by_year(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    counted = tabulation(selection, dimensions)
    body = rates_of(counted, selection, dimensions, confidence)
    counts = [(row.values["failures"], row.values["service_years"]) for row in body.table.rows]
    moving = [*moving_rates(counts, MOVING.YEARS), None]
    *rows, total = (
        replace(row, values={**row.values, MOVING_RATE.key: rate})
        for row, rate in zip(body.table.all_rows, moving, strict=True)
    )
    table = Table([*body.table.columns, MOVING_RATE], rows, total)
    crude = trend(counts, confidence)
    word, sentence = _verdict(crude, confidence)
    if Unknowns.of_age(selection, counted.failures).mislead:
        adjusted = None
        adjusted_word, adjusted_sentence = "ages_unknown", AGES_UNKNOWN
    else:
        adjusted = _adjusted(counted, confidence) if crude else None
        adjusted_word, adjusted_sentence = _adjusted_verdict(adjusted, confidence)
    figures = ratio_values(adjusted)
    figures |= {"lower": figures.pop("low"), "upper": figures.pop("high"), "verdict": adjusted_word}
    sentences = [body.summary]
    if total.values["rate"] is not None:
        sentences.append(sentence)
        if crude:
            sentences.append(adjusted_sentence)
    return Body(
        table,
        " ".join(sentences),
        [*body.notes, *NOTES],
        rate_chart(table, confidence, over_time=True),
        extra={
            "trend": {**_changes(crude), "verdict": word, "summary": sentence},
            "age_adjusted_trend": {**figures, "summary": adjusted_sentence},
        },
        first_counted=body.first_counted,
    )


def _changes(ratio: Ratio | None) -> dict[str, Any]:
    values = ratio_values(ratio)
    keys = {"change_per_year": "ratio", "low": "low", "high": "high"}
    changes = {key: None if values[source] is None else values[source] - 1 for key, source in keys.items()}
    return {**changes, "p_value": values["p_value"], "failures": values["failures"]}


def _adjusted(counted: Tabulation, confidence: float) -> Ratio | None:
    failures, ticks = by_year_and_age(counted.service, counted.failures, FIVE_YEAR_AGES)
    bands = [
        list(zip(failed, map(clock.years, served), strict=True))
        for failed, served in zip(failures.tolist(), ticks.tolist(), strict=True)
        if any(served)
    ]
    return adjusted_trend(bands, confidence)


def _word(ratio: Ratio) -> str:
    if ratio.differs:
        return "rising" if ratio.low > 1 else "falling"
    if ratio.low > 1 - NARROW and ratio.high < 1 + NARROW:
        return "none_shown"
    return "too_few"


def _change(ratio: Ratio, confidence: float) -> str:
    estimate = change_text(ratio.estimate - 1)
    low = change_text(ratio.low - 1)
    high = change_text(ratio.high - 1)
    level = level_text(confidence)
    if ratio.low == 0 or math.isinf(ratio.high):
        bound = f"{low} a year or more" if ratio.low else f"{high} a year or less"
        return f"the change is {bound} ({level} confidence, {p_text(ratio.p_value)})"
    return f"the change is {estimate} a year ({level} interval {low} to {high}, {p_text(ratio.p_value)})"


def _verdict(ratio: Ratio | None, confidence: float) -> tuple[str, str]:
    if ratio is None:
        return "too_few", "There are too few failures, or too few years, to tell whether the rate is changing."
    word = _word(ratio)
    if word == "none_shown":
        opening = "The records give no sign of a trend, though a slow one is not ruled out"
    elif word == "too_few":
        opening = "There are too few failures to tell whether the rate is changing"
    else:
        opening = f"The rate is {word}"
    return word, f"{opening}: {_change(ratio, confidence)}."


def _adjusted_verdict(ratio: Ratio | None, confidence: float) -> tuple[str, str]:
    if ratio is None or ratio.failures < MIN_FAILURES:
        return "too_few", "These records are too few to separate a trend from the fleet’s ageing."
    word = _word(ratio)
    if word == "none_shown":
        opening = "there is no sign of a trend"
    elif word == "too_few":
        opening = "it is not clear whether there is a trend"
    else:
        opening = f"the rate is {word}, which the fleet’s ageing does not explain"
    return word, f"Age for age, {opening}: {_change(ratio, confidence)}."
