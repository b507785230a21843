"""The report of forced-outage rates by any dimensions. Examples 1 and 3 are this report with a fixed dimension."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from core.digits import level_text, rate_text
from lifestats.rates import failure_rate
from population.counting import clock
from reports import charts
from reports.dimensions import Calendar, Dimension
from reports.engine.tabulate import Cell, Key, Tabulation, is_set_apart, tabulation
from reports.missing_units import limit_holds
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Selection

SET_APART = (
    "Earlier units are on record because of their outages, so their own rate is far too high. They count in the total, "
    "but the chart leaves out their row. Do not compare it with another."
)


def rates(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    return rates_of(tabulation(selection, dimensions), selection, dimensions, confidence)


def rates_of(counted: Tabulation, selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    def row(cell: Cell, by: Sequence[Dimension]) -> Row:
        values = {
            "group": group_label(by, cell.key, selection),
            **figures(cell.units, cell.ticks, cell.failures, confidence),
        }
        if len(by) > 1:
            values["groups"] = group_labels(by, cell.key, selection)
        return Row(values, narrowing(by, cell.key))

    total = row(counted.total, [])
    table = Table(
        rate_columns(group_heading(dimensions), confidence),
        [row(cell, dimensions) for cell in counted.cells],
        total,
    )
    notes = ["The upper limit is one-sided: chi-square with 2r + 2 degrees of freedom over twice the service years."]
    if not all(dimension.splits_service for dimension in dimensions):
        notes.append(
            "A report with several causes or locations appears under each, and once in the total. Each is divided by "
            "the service of all the units that could have failed that way. Those with no failures are not listed."
        )
    else:
        notes.append("A unit that serves in several rows is counted in each, and once in the total.")
    over_time = len(dimensions) == 1 and isinstance(dimensions[0], Calendar)
    compared = [
        row for row, cell in zip(table.rows, counted.cells, strict=True) if not is_set_apart(dimensions, cell.key)
    ]
    chart = charts.rate_chart(replace(table, rows=compared), confidence, over_time)
    if len(compared) < len(table.rows):
        notes.append(SET_APART)
        # A workbook would plot every row of the table, so it gets the picture.
        chart = chart and replace(chart, plot=None)
    sentence = summary(total.values, confidence, with_limit=limit_holds(selection, total.values))
    return Body(table, sentence, notes, chart, first_counted=counted.first_counted)


def figures(units: int, ticks: int, failures: int, confidence: float) -> dict[str, Any]:
    years = clock.years(ticks)
    result = failure_rate(failures, years, confidence)
    return {
        "units": units,
        "service_years": years,
        "failures": failures,
        "rate": result.rate,
        "upper_limit": result.upper_limit,
    }


def rate_columns(heading: str, confidence: float) -> list[Column]:
    return [
        Column("group", heading, Format.TEXT),
        Column("units", "Transformers", Format.COUNT, leads_to="units"),
        Column("service_years", "Service years", Format.YEARS, leads_to="units"),
        Column("failures", "Forced outages", Format.COUNT, leads_to="failures"),
        Column("rate", "Rate (% a year)", Format.PERCENT, leads_to="failures"),
        Column("upper_limit", f"{level_text(confidence)} upper limit (% a year)", Format.PERCENT, leads_to="failures"),
    ]


def group_heading(dimensions: Sequence[Dimension]) -> str:
    return " / ".join(dimension.heading for dimension in dimensions)


def group_labels(dimensions: Sequence[Dimension], key: Key, selection: Selection) -> dict[str, str]:
    """Return a row's label in each dimension, by the dimension's name."""
    return {dimension.name: dimension.label(part, selection) for dimension, part in zip(dimensions, key, strict=True)}


def group_label(dimensions: Sequence[Dimension], key: Key, selection: Selection) -> str:
    """Return a row's whole label, such as "2015 / Acme". With no dimension, the row is the total."""
    return " / ".join(group_labels(dimensions, key, selection).values()) or "All"


def narrowing(dimensions: Sequence[Dimension], key: Key) -> dict[str, str]:
    return {
        f"in_{dimension.name}": "" if part is None else str(part)
        for dimension, part in zip(dimensions, key, strict=True)
    }


def summary(total: Any, confidence: float, *, with_limit: bool = True) -> str:
    if total["failures"] is None:
        return "These figures are withheld."
    if total["rate"] is None:
        return "There is no counted service in this selection, so there is no rate."
    observed = f": {rate_text(total['rate'])} a year" if total["failures"] else ""
    text = f"{_forced_outages(total['failures'])} in {total['service_years']:,.1f} transformer-years{observed}."
    if not with_limit:
        return text
    limit = rate_text(total["upper_limit"])
    return f"{text} With {level_text(confidence)} confidence, the rate is no worse than {limit} a year."


def _forced_outages(count: int) -> str:
    if count == 0:
        return "No forced outages"
    if count == 1:
        return "One forced outage"
    return f"{count:,} forced outages"
