"""The report of scheduled outages and defects, most frequent first. It has no rates or limits (1.1.5)."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from core.digits import share_text
from failures.choices import Reason
from reports import charts
from reports.dimensions import REASON, Dimension
from reports.engine.grouping import group_rows
from reports.engine.tabulate import Key, in_order
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Selection
from reports.standard.rates import group_heading, group_label, narrowing

REASONS = (Reason.SCHEDULED_OUTAGE, Reason.DEFECT)
PARTS = [
    Column(
        "scheduled",
        "Scheduled outages",
        Format.COUNT,
        "failures",
        narrowing([REASON], (Reason.SCHEDULED_OUTAGE.value,)),
    ),
    Column("defects", "Defects", Format.COUNT, "failures", narrowing([REASON], (Reason.DEFECT.value,))),
]
COLUMNS = [
    Column("failures", "Reports", Format.COUNT, "failures"),
    *PARTS,
    Column("cumulative_share", "Cumulative share (%)", Format.SHARE),
    Column("with_outage_days", "With outage days", Format.COUNT),
    Column("median_outage_days", "Median outage (days)", Format.YEARS, "failures"),
    Column("total_outage_days", "Total outage (days)", Format.YEARS, "failures"),
]
NOTES = (
    "These are counts. The standard keeps rates and confidence limits for forced outages (1.1.5, 5.3.4).",
    "A report with several causes, locations or results appears under each, and once in the total. Shares are of all "
    "the rows together.",
)
VITAL_SHARE = 0.8


def defects(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    events = selection.failures()
    days = dict(selection.events(events).values_list("pk", "outage_days"))
    reports = [(reason, days.get(pk)) for pk, reason in events.values_list("pk", "reason")]
    grouping = group_rows(events, dimensions, selection)
    groups: dict[Key, list[tuple[int, float | None]]] = defaultdict(list)
    for row, group in zip(grouping.row.tolist(), grouping.group.tolist(), strict=True):
        groups[grouping.keys[group]].append(reports[row])
    mentions = sum(map(len, groups.values()))
    so_far = 0
    rows = []
    for ranked in sorted(in_order(groups, dimensions, selection), key=lambda group: -len(groups[group])):
        so_far += len(groups[ranked])
        label = group_label(dimensions, ranked, selection)
        rows.append(Row(_values(label, groups[ranked], so_far / mentions), narrowing(dimensions, ranked)))
    total = Row(_values("All", reports, None))
    table = Table([Column("group", group_heading(dimensions), Format.TEXT), *COLUMNS], rows, total)
    return Body(table, _summary(rows, total.values), NOTES, charts.pareto_chart(table, PARTS))


def _values(label: str, reports: Sequence[tuple[int, float | None]], share: float | None) -> dict[str, Any]:
    days = [length for _, length in reports if length is not None]
    scheduled = sum(reason == Reason.SCHEDULED_OUTAGE for reason, _ in reports)
    return {
        "group": label,
        "failures": len(reports),
        "scheduled": scheduled,
        "defects": len(reports) - scheduled,
        "cumulative_share": share,
        "with_outage_days": len(days),
        "median_outage_days": statistics.median(days) if days else None,
        "total_outage_days": sum(days) if days else None,
    }


def _summary(rows: Sequence[Row], total: Any) -> str:
    if not rows:
        return "There are no scheduled outages or defects in this selection."
    vital = next(place for place, row in enumerate(rows, start=1) if row.values["cumulative_share"] >= VITAL_SHARE)
    counts = f"Scheduled outages: {total['scheduled']:,}. Defects: {total['defects']:,}."
    if vital == len(rows):
        return counts
    share = share_text(rows[vital - 1].values["cumulative_share"], 0)
    if vital == 1:
        return f"{counts} “{rows[0].values['group']}” makes up {share}."
    return f"{counts} The first {vital} of the {len(rows)} rows make up {share}."
