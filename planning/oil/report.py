"""The watch list as a report, for downloads, the `report` command and the API."""

from typing import Any

from participants.models import Organisation
from planning.oil.models import OilLimits
from planning.oil.watch_list import PARTS, WatchList, WatchRow
from reports.left_out import COLUMNS as LEFT_OUT
from reports.result import Body, Column, Format, Parameter, Report, Row, Table

SCREENING = (
    "This is screening. Have a specialist confirm a finding before you act on it. The limits are percentiles of units "
    "in service, so a status is no forecast of failure."
)
SOURCE = "The gas limits are from public transcriptions of IEEE C57.104-2019, and hold for mineral oil in a main tank."
MAX_ON_PAPER = 500
COLUMNS = (
    Column("unit", "Unit", Format.TEXT, width=24),
    Column("station", "Station", Format.TEXT, width=18),
    Column("user_id", "User ID", Format.TEXT, width=12),
    Column("sampled", "Sampled", Format.TEXT, width=11),
    Column("status", "Status", Format.COUNT, width=7),
    Column("previous_status", "Status before", Format.COUNT, width=7),
    Column("findings", "Reasons", Format.TEXT, width=60),
    Column("fault", "Fault", Format.TEXT, width=6),
    Column("dp", "DP", Format.NUMBER, width=7),
    Column("colour", "Proposed colour", Format.TEXT, width=9),
    Column("on_record", "Colour on record", Format.TEXT, width=9),
    Column("due", "Next sample", Format.TEXT, width=11),
    Column("action", "Open action", Format.TEXT, width=30),
    Column("remarks", "Remarks", Format.TEXT, width=40),
    Column("serial", "Serial", Format.TEXT, width=16),
    Column("utility", "Utility", Format.TEXT, width=20),
)
PRINTED = ("unit", "sampled", "status", "findings", "fault", "dp", "colour", "due")


def summary(watch_list: WatchList) -> str:
    counts = watch_list.counts
    late = f" Overdue for a sample: {counts['overdue']:,}. Never sampled: {counts['never_sampled']:,}."
    return watch_list.summary + late * bool(counts["all"])


def oil_report(watch_list: WatchList, search: str = "", *, on_paper: bool = False) -> Report:
    keys, utility = watch_list.keys, watch_list.utility
    rows = [_values(row) for row in watch_list.rows(keys[:MAX_ON_PAPER] if on_paper else keys)]
    columns, notes = COLUMNS, [SCREENING, SOURCE]
    if on_paper:
        columns = tuple(column for column in COLUMNS if column.key in PRINTED)  # type: ignore[assignment]
        rows = list(map(_printed, rows))
    if len(rows) < len(keys):
        notes.insert(0, f"These are the first {len(rows)} of {len(keys):,} units. The other formats hold them all.")
    own = OilLimits.of(utility, watch_list.user).given if utility else None
    limits = "Each utility’s" if own is None else "Partly yours" if own else "The defaults"
    parameters = [
        Parameter("utility", "Utility", utility and utility.name, str(utility or "All")),
        Parameter("show", "Showing", watch_list.part, PARTS[watch_list.part]),
        Parameter("q", "Search", search or None, search),
        Parameter("own", "Limits", own, limits),
    ]
    table = Table(columns, list(map(Row, rows)))
    body = Body(table, summary(watch_list), notes, title="Units", extra={"counts": watch_list.counts})
    utilities = [utility] if utility else Organisation.objects.visible_to(watch_list.user).utilities()
    synthetic = any(each.synthetic for each in utilities)
    return Report(
        "oil", "Oil watch list", watch_list.today, parameters, body, Table(LEFT_OUT, []), (), synthetic, wide=True
    )


def _values(row: WatchRow) -> dict[str, Any]:
    unit, standing = row.unit, row.standing
    values = dict.fromkeys(column.key for column in COLUMNS) | {
        "unit": str(unit),
        "station": row.station or None,
        "user_id": row.user_id or None,
        "action": "; ".join(each.what for each in row.actions) or None,
        "serial": unit.serial or None,
        "utility": unit.utility.name,
        "uid": str(unit.uid),
        "overdue": row.is_overdue,
    }
    if standing is None:
        return values | {"reasons": [], "remarks": "Never sampled."}
    return values | {
        "sampled": str(standing.sampled),
        "status": standing.status,
        "previous_status": standing.previous_status,
        "reasons": standing.reasons,
        "findings": "; ".join(standing.reasons) or None,
        "fault": standing.fault or None,
        "dp": standing.dp,
        "colour": standing.colour_name,
        "on_record": row.on_record,
        "due": standing.due.isoformat() if row.is_held else None,
        "remarks": " ".join(standing.remarks) or None,
        "worsening": standing.worsening,
    }


def _printed(values: dict[str, Any]) -> dict[str, Any]:
    """Fold the columns that paper has no room for into others."""
    action = values["action"] and f"Action: {values['action']}"
    findings = (values["findings"] and f"{values['findings']}.", values["remarks"], action)
    return values | {
        "unit": ", ".join(filter(None, (values["station"], values["user_id"], values["unit"]))),
        "findings": " ".join(filter(None, findings)) or None,
        "dp": None if values["dp"] is None else f"{values['dp']:.0f}",
    }
