"""The age-for-age report: each group's forced outages against the number expected at its ages."""

from collections.abc import Sequence
from dataclasses import asdict

from core.digits import estimate, level_text
from core.wording import listed
from lifestats.age_for_age import observed_against_expected
from population.expressions import NOT_STATED
from reports.comparing import charts
from reports.dimensions import Dimension
from reports.engine.age_table import EXPECTED, age_table
from reports.ratios import side_of_one
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Selection
from reports.standard.rates import group_heading, group_label, group_labels, narrowing
from reports.unknowns import NO_VERDICT, Unknowns
from reports.warnings import ReportWarning

NOTES = (
    f"{EXPECTED} A ratio of 1 is usual for those ages. The limits are exact Poisson limits.",
    "This allows for age and nothing else. A group that has most of the service sets the rates itself, so its ratio "
    "stays near 1. To test one group against another, use the report “Is the difference real?”",
)
NOT_RANKED = "No group is ranked until the earlier units are completed."
BLANK = ReportWarning(
    "not-stated-stands-out",
    "Units for which this item is not stated stand out. That usually tells of the records and not of the units: "
    "details are often missing for units that failed long ago. The other rows’ ratios are then biased too.",
)


def adjusted(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    groups = age_table(selection, dimensions)
    ratios = observed_against_expected([*groups.values()], confidence)
    rows = []
    stated = []
    warnings = []
    for (key, bands), standardised in zip(groups.items(), ratios, strict=True):
        values = {
            "group": group_label(dimensions, key, selection),
            "service_years": sum(years for _, years in bands),
            **asdict(standardised),
        }
        if len(dimensions) > 1:
            values["groups"] = group_labels(dimensions, key, selection)
        row = Row(values, narrowing(dimensions, key))
        rows.append(row)
        if None not in key and NOT_STATED not in key:
            stated.append(row)
        elif _side(row):
            warnings = [BLANK]
    level = level_text(confidence)
    columns = [
        Column("group", group_heading(dimensions), Format.TEXT),
        Column("service_years", "Service years", Format.YEARS, "units"),
        Column("failures", "Forced outages", Format.COUNT, "failures"),
        Column("expected", "Expected", Format.NUMBER, "units"),
        Column("ratio", "Ratio", Format.NUMBER, "failures"),
        Column("lower", f"{level} lower limit", Format.NUMBER),
        Column("upper", f"{level} upper limit", Format.NUMBER),
    ]
    sums = {key: sum(row.values[key] for row in rows) for key in ("service_years", "failures", "expected")}
    total = Row({"group": "All", **sums, "ratio": None, "lower": None, "upper": None})
    if unknown := Unknowns.of_either(selection).warnings(NO_VERDICT):
        return Body(Table(columns, rows, total), NOT_RANKED, NOTES, leading=unknown)
    return Body(
        Table(columns, rows, total),
        _summary(stated, total, confidence),
        NOTES,
        charts.funnel_chart(rows, confidence),
        warnings=warnings,
    )


def _side(row: Row) -> str:
    """Return "more" or "fewer" if the row's limits exclude 1."""
    return side_of_one(row.values["lower"], row.values["upper"]) if row.values["ratio"] is not None else ""


def _summary(rows: Sequence[Row], total: Row, confidence: float) -> str:
    if not total.values["service_years"]:
        return "There is no counted service in this selection, so there is nothing to compare."
    if not total.values["failures"]:
        return "There are no forced outages in this selection, so no group can stand out."
    if len(rows) < 2:
        return "There are fewer than two groups to compare. Group by something else."
    if all(row.values["ratio"] is None for row in rows):
        return "No two groups have served at an age at which there were failures, so they cannot be compared."
    clauses = []
    for side in ("more", "fewer"):
        outside = sorted((row for row in rows if _side(row) == side), key=lambda row: row.values["ratio"])
        if side == "more":
            outside.reverse()
        if names := [f"{row.values['group']} ({estimate(row.values['ratio'])} times)" for row in outside]:
            clauses.append(f"{listed(names)} had {side} failures than expected")
    if not clauses:
        return "Age for age, no group stands out from chance. A group with wide limits may still be better or worse."
    by_chance = f"Even among equal groups, up to 1 in {1 / (1 - confidence):,.0f} stands out by chance"
    return f"Age for age, {', and '.join(clauses)}. {by_chance}, and there are {len(rows):,} here."
