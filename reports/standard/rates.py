"""The report of forced-outage rates by any dimensions. Examples 1 and 3 are this report with a fixed dimension."""

from collections.abc import Sequence
from typing import Any

from core.digits import rate_text
from lifestats.rates import failure_rate
from population.counting import clock
from reports import charts
from reports.dimensions import Calendar, Dimension
from reports.engine.tabulate import Cell, Key, Tabulation, tabulation
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Selection


def rates(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    return rates_of(tabulation(selection, dimensions), selection, dimensions, confidence)


def rates_of(found: Tabulation, selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    def row(cell: Cell, by: Sequence[Dimension]) -> Row:
        labels = [each.label(key, selection) for each, key in zip(by, cell.key, strict=True)]
        values = {"group": " / ".join(labels) or "All", **figures(cell.units, cell.ticks, cell.failures, confidence)}
        if len(by) > 1:
            values["groups"] = {each.name: label for each, label in zip(by, labels, strict=True)}
        return Row(values, narrowing(by, cell.key))

    total = row(found.total, [])
    table = Table(
        rate_columns(" / ".join(each.heading for each in dimensions), confidence),
        [row(cell, dimensions) for cell in found.cells],
        total,
    )
    notes = ["The upper limit is one-sided: chi-square with 2r + 2 degrees of freedom over twice the service years."]
    if not all(each.splits_service for each in dimensions):
        notes.append(
            "A report with several causes or locations appears under each, and once in the total. Each is divided by "
            "the service of all the units that could have failed that way. Those with no failures are not listed."
        )
    else:
        notes.append("A unit that serves in several rows is counted in each, and once in the total.")
    over_time = len(dimensions) == 1 and isinstance(dimensions[0], Calendar)
    chart = charts.rate_chart(table, confidence, over_time)
    return Body(table, summary(total.values, confidence), notes, chart, first_counted=found.first_counted)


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
        Column("upper_limit", f"{confidence * 100:g} % upper limit (% a year)", Format.PERCENT, leads_to="failures"),
    ]


def narrowing(dimensions: Sequence[Dimension], key: Key) -> dict[str, str]:
    return {f"in_{each.name}": "" if part is None else str(part) for each, part in zip(dimensions, key, strict=True)}


def summary(total: Any, confidence: float) -> str:
    if total["failures"] is None:
        return "These figures are withheld."
    if total["rate"] is None:
        return "There is no counted service in this selection, so there is no rate."
    count = {0: "No forced outages", 1: "One forced outage"}.get(
        total["failures"], f"{total['failures']:,} forced outages"
    )
    observed = f": {rate_text(total['rate'])} a year" if total["failures"] else ""
    return (
        f"{count} in {total['service_years']:,.1f} transformer-years{observed}. "
        f"With {confidence * 100:g} % confidence, the rate is no worse than {rate_text(total['upper_limit'])} a year."
    )
