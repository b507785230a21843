"""The concurrence report: how often the manufacturer was consulted on causes, and how often it agreed (8.2)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from core.digits import share_text
from core.wording import counted
from failures.models import Concurrence
from reports import charts
from reports.dimensions import AGREEMENT, Agreement, Dimension
from reports.dimensions.base import ManufacturerCause
from reports.engine.tabulate import Key, count_failures, in_order
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Selection
from reports.standard.rates import group_heading, group_label, narrowing

ANSWERS: dict[int | None, tuple[str, str]] = {
    **{answer.value: (answer.name.lower(), str(answer.label)) for answer in Agreement},
    None: ("not_stated", "Not stated"),
}
COUNTS = [
    Column(key, label, Format.COUNT, "failures", narrowing([AGREEMENT], (code,)))
    for code, (key, label) in ANSWERS.items()
]
NOTES = (
    "Agreed and Disputed are the manufacturer’s own answers. Item 16 filled in by the owner alone is its statement.",
    "Consulted: answered, invited, or so stated by the owner, out of all reports. An empty item 16 is not consulted.",
    "Maker agreed (%) is out of the manufacturer’s own answers. Owner says agreed (%) is out of the owner’s "
    "statements.",
)
ONLY_ANSWERED = "The chart shows only the reports that the manufacturer has answered. The table has them all."


def concurrence_report(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    def rows(by: Sequence[Dimension]) -> list[Row]:
        counts: dict[Key, Counter[int | None]] = defaultdict(Counter)
        for key, count in count_failures(selection, [*by, AGREEMENT]).items():
            counts[key[:-1]][key[-1]] = count
        keys = in_order(counts, by, selection) if by else [()]
        return [Row(_values(group_label(by, key, selection), counts[key]), narrowing(by, key)) for key in keys]

    columns = [
        Column("group", group_heading(dimensions), Format.TEXT),
        Column("failures", "Reports", Format.COUNT, "failures"),
        *COUNTS,
        Column("share_consulted", "Consulted (%)", Format.SHARE, "failures"),
        Column("share_agreeing", "Maker agreed (%)", Format.SHARE, "failures"),
        Column("share_stated_agreeing", "Owner says agreed (%)", Format.SHARE, "failures"),
    ]
    total = rows([])[0]
    table = Table(columns, rows(dimensions), total)
    summary = _summary(total.values) + _set_aside(Concurrence.objects.all().disputes_set_aside(selection.user))
    if any(isinstance(dimension, ManufacturerCause) for dimension in dimensions):
        answered = [row for row in table.rows if row.values["agreed"] or row.values["disputed"]]
        if chart := charts.stacked_chart(replace(table, rows=answered), COUNTS, "Form 2 reports"):
            # A workbook's own chart would plot every row of the table.
            return Body(table, summary, (ONLY_ANSWERED, *NOTES), replace(chart, plot=None))
    return Body(table, summary, NOTES, charts.stacked_chart(table, COUNTS, "Form 2 reports"))


def _values(label: str, counts: Counter[int | None]) -> dict[str, Any]:
    reports = counts.total()
    answered = counts[Agreement.AGREED] + counts[Agreement.DISPUTED]
    stated = counts[Agreement.STATED_AGREED] + counts[Agreement.STATED_NOT_AGREED]
    return {
        "group": label,
        "failures": reports,
        **{key: counts[code] for code, (key, _) in ANSWERS.items()},
        "share_consulted": (answered + stated + counts[Agreement.WAITING]) / reports if reports else None,
        "share_agreeing": counts[Agreement.AGREED] / answered if answered else None,
        "share_stated_agreeing": counts[Agreement.STATED_AGREED] / stated if stated else None,
    }


def _summary(total: Any) -> str:
    if not total["failures"]:
        return "There are no Form 2 reports in this selection."
    sentence = f"The manufacturer was consulted on {share_text(total['share_consulted'], 0)} of the reports."
    if (share := total["share_agreeing"]) is not None:
        sentence += f" Where it answered itself, it agreed in {share_text(share, 0)}."
    if (share := total["share_stated_agreeing"]) is not None:
        sentence += f" Where only the owner has spoken, the owner says that they agreed in {share_text(share, 0)}."
    return sentence


def _set_aside(disputes: int) -> str:
    if not disputes:
        return ""
    subject = counted(disputes, "dispute, of any date, is", "disputes, of any date, are")
    return f" {subject} not counted, because the owner has since withdrawn the report or changed the unit’s identity."
