"""The watch list as a report, for downloads, the `report` command and the API."""

from typing import Any

from participants.models import Organisation, User
from planning.oil.models import OilLimits
from planning.oil.watch_list import PARTS, UnitSearch, WatchList, WatchRow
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
PRINTED_COLUMNS = tuple(column for column in COLUMNS if column.key in PRINTED)


def oil_report(
    user: User, utility: Organisation | None, *, on_paper: bool, show: str, search: UnitSearch | None = None
) -> Report:
    """Build the report of one part of the watch list. Only the watch list's own downloads have a `search`."""
    watch_list = WatchList(user, utility, show, search)
    keys = watch_list.keys
    if on_paper:
        table = Table(PRINTED_COLUMNS, [Row(_printed(row)) for row in watch_list.rows(keys[:MAX_ON_PAPER])])
    else:
        table = Table(COLUMNS, [Row(_values(row)) for row in watch_list.rows(keys)])
    notes = [SCREENING, SOURCE]
    if len(table.rows) < len(keys):
        first = f"These are the first {len(table.rows)} of {len(keys):,} units. The other formats hold them all."
        notes.insert(0, first)
    utilities = [utility] if utility else Organisation.objects.visible_to(user).utilities()
    return Report(
        name="oil",
        title="Oil watch list",
        made=watch_list.today,
        parameters=_parameters(watch_list),
        body=Body(table, _summary(watch_list), notes, title="Units", extra={"counts": watch_list.counts}),
        left_out=Table(LEFT_OUT, []),
        synthetic=any(owner.synthetic for owner in utilities),
        wide=True,
    )


def _summary(watch_list: WatchList) -> str:
    counts = watch_list.counts
    if not counts["all"]:
        return watch_list.summary
    late = f"Overdue for a sample: {counts['overdue']:,}. Never sampled: {counts['never_sampled']:,}."
    return f"{watch_list.summary} {late}"


def _parameters(watch_list: WatchList) -> list[Parameter]:
    utility = watch_list.utility
    search = watch_list.search.text if watch_list.search else ""
    return [
        Parameter("utility", "Utility", utility and utility.name, str(utility or "All")),
        Parameter("show", "Showing", watch_list.part, PARTS[watch_list.part]),
        Parameter("q", "Search", search or None, search),
        _limits(watch_list.user, utility),
    ]


def _limits(user: User, utility: Organisation | None) -> Parameter:
    if utility is None:
        return Parameter("own", "Limits", None, "Each utility’s")
    own = OilLimits.of(utility, user).given
    return Parameter("own", "Limits", own, "Partly yours" if own else "The defaults")


def _values(row: WatchRow) -> dict[str, Any]:
    unit = row.unit
    standing = row.standing
    values = dict.fromkeys(column.key for column in COLUMNS) | {
        "unit": str(unit),
        "station": row.name.station or None,
        "user_id": row.name.user_id or None,
        "action": "; ".join(action.what for action in row.actions) or None,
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


def _printed(row: WatchRow) -> dict[str, Any]:
    """Fold the columns that paper has no room for into others."""
    values = _values(row)
    action = values["action"] and f"Action: {values['action']}"
    findings = (values["findings"] and f"{values['findings']}.", values["remarks"], action)
    return values | {
        "unit": row.name.full,
        "findings": " ".join(filter(None, findings)) or None,
        "dp": None if values["dp"] is None else f"{values['dp']:.0f}",
    }
