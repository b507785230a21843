"""Compare a participant's figures with an edition's, over the edition's period. Withheld rows are not compared."""

from dataclasses import replace
from typing import Any

from core.snapshot import read_snapshot
from lifestats.estimates import poisson_limits
from participants.models import Organisation, User
from population.scope import Scope, months
from reports.dimensions import DIMENSIONS
from reports.editions.bands import banded
from reports.editions.contributions import years_supplied
from reports.editions.returns import confirmed_windows
from reports.models import Edition
from reports.ratios import side_of_one
from reports.recent import part_in_window
from reports.responses import DOWNLOADS, linked
from reports.result import Body, Column, Format, Report, Row, Table
from reports.selection import Selection
from reports.standard import downtime
from reports.standard.rates import rates

RATE_COLUMNS = [
    Column("service_years", "Your service years", Format.YEARS),
    Column("rate", "Your rate (% a year)", Format.PERCENT),
    Column("industry_rate", "Industry rate (% a year)", Format.PERCENT),
    Column("failures", "Your forced outages", Format.COUNT),
    Column("expected", "Expected at the industry rate", Format.YEARS),
]
OUTAGE_COLUMNS = [
    Column("group", "Failure location", Format.TEXT),
    Column("failures", "Your outages", Format.COUNT),
    Column("share", "Share of yours (%)", Format.SHARE),
    Column("industry_share", "Share of the industry’s (%)", Format.SHARE),
]
NOT_FOR_AGE = "No allowance is made for the age of a fleet."
CUT_OFF_DROPS_UNKNOWN = "The age cut-off leaves out units of unknown age, such as earlier units, on both sides."
WEIGHTING = {
    "example1": "The expected total weights the industry’s rates by your service in each voltage class. Example 3 "
    "weights them by year, so its total differs.",
    "example3": "The expected total weights the industry’s rates by your service in each year. Example 1 weights them "
    "by voltage class, so its total differs.",
}


def industry_panel(user: User, name: str, edition: Edition | None = None) -> dict[str, Any] | None:
    """Return the page context that compares the user's figures with an edition (by default the latest), or None."""
    edition = edition or Edition.objects.filter(withdrawn=False).first()
    if edition is None or user.sees_all or name not in edition.tables:
        return None
    with read_snapshot():
        table = industry_table(edition, user, name)
    notes = caveats(edition, user)
    if name in WEIGHTING and table.total:
        notes.insert(0, WEIGHTING[name])
    return {
        "edition": edition,
        "figures": table,
        "table": linked(table, table.rows),
        "total": table.total and table.total.values,
        "summary": verdict(table, edition, user.organisation),
        "notes": notes,
    }


def with_industry(report: Report, user: User, file_format: str) -> Report:
    """Add the comparison that this user's page shows, if the file is one of the page's downloads."""
    if file_format not in DOWNLOADS or not (panel := industry_panel(user, report.name)):
        return report
    edition = panel["edition"]
    table = panel["figures"]
    cut_off = f", with its cut-off of {edition.max_age} years" if edition.max_age else ""
    about = (
        f"Your own records for the period of the edition published on {edition.published:%Y-%m-%d}{cut_off}. The "
        "report’s period and filters do not apply here. A dash means that the edition has no figure."
    )
    summary = panel["summary"] if table.rows else "You have no confirmed service to compare in that period."
    title = f"Beside the industry, {edition.period}"
    part = Body(table, summary, [about, *panel["notes"]], title=title, key="industry")
    return replace(report, body=replace(report.body, further=[*report.body.further, part]))


def verdict(table: Table, edition: Edition, member: Organisation | None) -> str:
    """Set the member's failures against those expected, and say whether chance could explain the difference."""
    if not table.total:
        return ""
    failures, expected, years = (table.total.values[key] for key in ("failures", "expected", "service_years"))
    said = f"At the industry’s rates, your units would have had {expected:,.1f} forced outages. They had {failures:,}."
    said = _part_compared(edition, member) + said
    pooled = edition.tables["example1"]["total"]["service_years"]
    if not (expected and pooled):
        return said
    # The industry's rates are estimates too. That adds to the variance, unless the edition holds half of this service.
    spread = 1 + max(0, years - 2 * (years_supplied(edition, member) if member else 0)) / pooled
    lower, upper = poisson_limits(failures / spread, expected / spread, edition.confidence / 100)
    if lower <= 1 <= upper:
        return f"{said} Chance could explain the difference."
    return f"{said} That is {side_of_one(lower, upper)} than chance would explain."


def _part_compared(edition: Edition, member: Organisation | None) -> str:
    """Say so if a utility's confirmed records cover only part of the edition's period."""
    if not (member and member.is_utility):
        return ""
    part = part_in_window(months(edition.first, edition.last), confirmed_windows().get(member.pk))
    return f"Your confirmed records cover only {part} of that period. " if part else ""


def caveats(edition: Edition, user: User, utility: Organisation | None = None) -> list[str]:
    """Say which of the member's records are counted here, and how much of them the edition itself holds."""
    member = utility or user.organisation
    years = years_supplied(edition, member) if member else 0
    counted = "Your service counts only as far as your return confirms it."
    if user.at_maker:
        counted = "Your service counts only as far as each owner has confirmed its records."
    included = "The industry’s figures include no service of your units."
    if years:
        included = (
            f"The industry’s figures include the {years:,.1f} service years of your units that were confirmed when the "
            "edition was published."
        )
    notes = [counted, included, NOT_FOR_AGE]
    if edition.max_age:
        notes.append(CUT_OFF_DROPS_UNKNOWN)
    return notes


def industry_table(edition: Edition, user: User, name: str, utility: Organisation | None = None) -> Table:
    selection = Selection(
        user, Scope(months(edition.first, edition.last), edition.max_age, windows=confirmed_windows()), utility
    )
    if name == "example2":
        return _outages(edition.tables[name], selection)
    dimension = DIMENSIONS["year"] if name == "example3" else banded(edition.bands)
    industry = {values["group"]: values["rate"] for values in edition.tables[name]["rows"]}
    rows = []
    for own in rates(selection, [dimension], edition.confidence / 100).table.rows:
        if own.values["units"]:
            rate = industry.get(own.values["group"])
            expected = None if rate is None else rate * own.values["service_years"]
            rows.append(Row({**own.values, "industry_rate": rate, "expected": expected}))
    compared = [row.values for row in rows if row.values["expected"] is not None]
    years, failures, expected = (
        sum(values[key] for values in compared) for key in ("service_years", "failures", "expected")
    )
    total = None
    if years:
        figures = {"service_years": years, "failures": failures, "expected": expected}
        total = Row({"group": "All compared", **figures, "rate": failures / years, "industry_rate": expected / years})
    return Table([Column("group", dimension.heading, Format.TEXT), *RATE_COLUMNS], rows, total)


def _outages(published: Any, selection: Selection) -> Table:
    large = replace(selection, scope=replace(selection.scope, mva_over=downtime.MVA_OVER), reasons=downtime.REASONS)
    own = downtime.downtime(large, [DIMENSIONS["location"]], 0).table
    assert own.total is not None
    mine = {row.values["code"]: row.values for row in own.rows}
    theirs = {values["code"]: values for values in published["rows"]}

    def share(by_code: dict[Any, Any], code: int | None, total: int | None) -> float | None:
        return by_code.get(code, {"failures": 0})["failures"] / total if total else None

    rows = [
        Row(
            {
                "group": (mine | theirs)[code]["group"],
                "failures": mine[code]["failures"] if code in mine else 0,
                "share": share(mine, code, own.total.values["failures"]),
                "industry_share": share(theirs, code, published["total"]["failures"]),
            }
        )
        for code in DIMENSIONS["location"].groups(mine | theirs, selection)
    ]
    return Table(OUTAGE_COLUMNS, rows if own.total.values["failures"] or len(large.service()) else [])
