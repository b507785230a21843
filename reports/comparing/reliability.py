"""The reliability report (Annex A): R(t), MTBF, MTTR and availability for any selection."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django import forms

from core.digits import chance_text, level_text, rate_text
from core.wording import counted
from lifestats.availability import MIN_OUTAGES, Availability, availability
from lifestats.rates import reliability as survival
from reports.comparing import charts
from reports.dimensions import DOWNTIME, Dimension
from reports.engine.tabulate import tabulate
from reports.missing_units import limit_holds
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Selection
from reports.standard.rates import figures, narrowing, rate_columns, summary

YEARS = (1, 5, 10, 20, 30)
USUAL_YEARS = 20
OPTIONS = {
    "mission_years": forms.IntegerField(
        label="R(t) at (years)",
        required=False,
        min_value=1,
        max_value=200,
        widget=forms.NumberInput({"placeholder": USUAL_YEARS}),
    )
}
MEASURES = [
    Column("group", "Basis", Format.TEXT),
    Column("rate", "Rate (% a year)", Format.PERCENT, "failures"),
    Column("mtbf_years", "MTBF (years)", Format.YEARS, "failures"),
    Column("mttr_days", "MTTR (days)", Format.YEARS, "failures"),
    Column("availability", "Availability (%)", Format.PERCENT, "failures"),
]
LACKING = Column("without_outage_days", "With no outage days", Format.COUNT, "failures", narrowing([DOWNTIME], (None,)))
CONSTANT = (
    "R(t) = exp(-rate × t) takes the rate to be constant (A.1.3). Where it rises with age, this is too hopeful for "
    "old units and long times: see the life data report."
)
TOO_HOPEFUL = "Until the earlier units are added, even the limits here are too hopeful."
NOTES = (
    "MTTR is the mean of item 15.4, total outage days; where that is blank, of waiting plus repair days (15.3 and "
    "15.1). Availability is MTBF / (MTBF + MTTR), for the transformer and its forced outages alone.",
    "The second row takes MTTR as known. The third allows for its uncertainty too; it allows for a long tail of "
    "outage times, but no limit can allow for rare, very long outages that have not yet been seen.",
)


def reliability(
    selection: Selection, dimensions: Sequence[Dimension], confidence: float, mission_years: int | None
) -> Body:
    cell = tabulate(selection, [])[0]
    days = sorted(
        selection.events(selection.failures()).exclude(outage_days=None).values_list("outage_days", flat=True)
    )
    basis = {"group": "All", **figures(cell.units, cell.ticks, cell.failures, confidence)}
    basis[LACKING.key] = cell.failures - len(days)
    available = availability(cell.failures, basis["service_years"], days, confidence)
    level = level_text(confidence)
    mission = mission_years or USUAL_YEARS
    labels = ("Estimate", f"Rate at its {level} limit", f"With MTTR’s uncertainty, about {level}")
    measures = asdict(available)
    rows = [Row({"group": label, **values}) for label, values in zip(labels, measures.values(), strict=True)]
    counts = Table([*rate_columns("Selection", confidence)[:4], LACKING], [Row(basis)])
    columns = [
        Column("years", "Time (years)", Format.TEXT),
        Column("reliability", "Reliability, R(t) (%)", Format.CHANCE, "failures"),
        Column("lower_limit", f"{level} lower limit (%)", Format.CHANCE, "failures"),
    ]
    rated = basis["rate"] is not None
    with_limit = limit_holds(selection, basis)
    records_used = summary(basis, confidence, with_limit=with_limit) if rated else ""
    further = [
        Body(Table(MEASURES, rows), _available(available, basis, level), NOTES, title="Availability", key="measures"),
        Body(counts, records_used, title="The records used", key="basis"),
    ]
    if not rated:
        return Body(Table(columns, []), summary(basis, confidence), further=further, extra=measures)
    return Body(
        Table(columns, [Row(_at(years, basis)) for years in sorted({*YEARS, mission})]),
        _chance(_at(mission, basis), basis, level) if with_limit else TOO_HOPEFUL,
        [CONSTANT],
        charts.reliability_chart(basis["rate"], basis["upper_limit"], max(*YEARS, mission), level),
        further=further,
        extra=measures,
    )


def _at(years: int, basis: dict[str, Any]) -> dict[str, Any]:
    estimate, limit = (survival(basis[key], years) for key in ("rate", "upper_limit"))
    return {"years": years, "reliability": estimate, "lower_limit": limit}


def _chance(at: dict[str, Any], basis: dict[str, Any], level: str) -> str:
    estimate = chance_text(at["reliability"])
    limit = chance_text(at["lower_limit"])
    chance = f"chance of running {counted(at['years'], 'year')} without a forced outage"
    if not basis["failures"]:
        return f"Nothing has failed, so go by the limit: with {level} confidence, a unit’s {chance} is {limit} or more."
    return f"A unit’s {chance} is {estimate}, and with {level} confidence at least {limit}."


def _available(available: Availability, basis: dict[str, Any], level: str) -> str:
    estimate = available.estimate
    failures = basis["failures"]
    lacking = basis[LACKING.key]
    if basis["rate"] is None:
        return "With no counted service there is no MTBF and no availability."
    least = f"with {level} confidence at least {available.at_limit.mtbf_years:,.1f}"
    if not failures:
        return f"With no forced outages there is no MTTR or availability, and MTBF has only a limit: {least} years."
    mtbf = f"MTBF is {estimate.mtbf_years:,.1f} years, and {least}."
    if estimate.mttr_days is None or estimate.availability is None:
        return f"{mtbf} No forced outage states its outage days (Form 2, item 15), so there is no MTTR or availability."
    gap = ""
    if lacking:
        gap = f" Outage days are missing for {lacking:,} of the {failures:,} forced outages; the rest stand for them."
    if not estimate.mttr_days:
        return f"{mtbf} The outages on record lasted 0 days, which says nothing of how long one may last.{gap}"
    if (known := failures - lacking) < MIN_OUTAGES:
        gap += f" With only {counted(known, 'outage')} of known length, the limits in the last row are unreliable."
    return (
        f"{mtbf} MTTR is {estimate.mttr_days:,.1f} days, so a unit is available "
        f"{rate_text(estimate.availability)} of the time.{gap}"
    )
