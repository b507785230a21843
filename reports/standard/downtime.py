"""Example 2: forced and scheduled outages by failure location and down time."""

from collections.abc import Mapping, Sequence
from typing import Any

from failures.choices import Reason
from reports import charts
from reports.dimensions import DOWNTIME, REASON, Dimension, Downtime
from reports.engine.tabulate import Key, count_failures
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Selection
from reports.standard.rates import narrowing

MVA_OVER = 50
# If more locations than this tie for the most outages, none is named.
MAX_LEADERS = 3
REASONS = (Reason.FORCED_OUTAGE, Reason.SCHEDULED_OUTAGE)
BANDS: dict[int | None, tuple[str, str]] = {
    **{band.value: (f"downtime.{band.name.lower()}", str(band.label)) for band in Downtime},
    None: ("downtime.not_stated", "Days not stated"),
}
BAND_COLUMNS = [
    Column(key, label, Format.COUNT, "failures", narrowing([DOWNTIME], (band,))) for band, (key, label) in BANDS.items()
]
COLUMNS = [
    Column("group", "Failure location", Format.TEXT),
    Column("failures", "Outages", Format.COUNT, "failures"),
    Column("forced", "Forced", Format.COUNT, "failures", narrowing([REASON], (Reason.FORCED_OUTAGE.value,))),
    Column("scheduled", "Scheduled", Format.COUNT, "failures", narrowing([REASON], (Reason.SCHEDULED_OUTAGE.value,))),
    *BAND_COLUMNS,
]
NOTES = (
    "A report with several locations appears under each, and once in the total.",
    "Down time is item 15’s total outage or, where that is blank, waiting plus repair.",
    "These are counts. Scheduled outages carry no rate or confidence limit (C57.117, 1.1.5).",
)


def downtime(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    location = dimensions[0]
    located = count_failures(selection, [location, REASON, DOWNTIME])
    rows = []
    for code in location.groups({key[0] for key in located}, selection):
        counts = {key[1:]: count for key, count in located.items() if key[0] == code}
        rows.append(Row(_values(location.label(code, selection), code, counts), narrowing([location], (code,))))
    total = Row(_values("All", None, count_failures(selection, [REASON, DOWNTIME])))
    return downtime_body(Table(COLUMNS, rows, total))


def downtime_body(table: Table) -> Body:
    return Body(table, _summary(table), NOTES, charts.stacked_chart(table, BAND_COLUMNS, "Outages"))


def _values(label: str, code: int | None, counts: dict[Key, int]) -> dict[str, Any]:
    """Return one row's values. `counts` is keyed by reason and down-time band."""

    def add(place: int, wanted: int | None) -> int:
        return sum(count for key, count in counts.items() if key[place] == wanted)

    return {
        "group": label,
        "code": code,
        "failures": sum(counts.values()),
        "forced": add(0, Reason.FORCED_OUTAGE),
        "scheduled": add(0, Reason.SCHEDULED_OUTAGE),
        **{key: add(1, band) for band, (key, _) in BANDS.items()},
    }


def _summary(table: Table) -> str:
    assert table.total is not None
    total = table.total.values
    if total["failures"] is None:
        return "This table is withheld."
    if not total["failures"]:
        return "There are no forced or scheduled outages in this selection."
    sentence = f"Outages: {total['forced']:,} forced and {total['scheduled']:,} scheduled."
    if leaders := leading_locations([row.values for row in table.rows]):
        sentence += f" The most common location is {leaders}."
    return sentence


def leading_locations(rows: Sequence[Mapping[str, Any]]) -> str:
    """Name the locations with the most outages, such as "Core or Tank, with 4 each". Blank if none stands out."""
    located = [row for row in rows if row["code"] and row["failures"]]
    most = max((row["failures"] for row in located), default=0)
    leaders = [row["group"] for row in located if row["failures"] == most]
    if not leaders or len(leaders) > MAX_LEADERS:
        return ""
    if len(leaders) == 1:
        return f"{leaders[0]}, with {most:,}"
    return f"{' or '.join(leaders)}, with {most:,} each"
