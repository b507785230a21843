"""The review's section on where and why units fail."""

from dataclasses import replace

from core.wording import counted, listed
from planning.review import charts
from planning.review.section import Section
from planning.review.sources import Sources
from reports.result import Body, Table
from reports.warnings import Link

TITLE = "Where and why units fail"
MAX_TIED = 2
UNINFORMATIVE = ("Not stated", "Unknown", "Other")
NOTE = (
    "A forced outage with several locations or causes is counted under each. A family is one maker’s units that first "
    "entered service in the same decade."
)


def section(sources: Sources) -> Section:
    link = Link("Rates by location", sources.url("report", "rates", by="location"))
    tables = {by: _commonest_first(sources.rate_by(by).table, by) for by in ("location", "cause")}
    total = tables["location"].total
    if not (total and total.values["failures"]):
        summary = "No forced outage is counted yet. Each Form 2 with a location and a presumed cause adds to this."
        return Section("causes", TITLE, summary, link)
    leaders = {by: _leader(table, by) for by, table in tables.items()}
    families = sources.family_screen()
    findings = []
    if clauses := [clause for clause in leaders.values() if clause]:
        findings.append(f"Of {counted(total.values['failures'], 'forced outage')} counted, {', and '.join(clauses)}.")
    sentences = list(findings)
    if lacking := " or ".join(by for by, clause in leaders.items() if not clause):
        sentences.append(f"No Form 2 of a forced outage names a known {lacking}. Items 9 and 10 would fill this.")
    sentences.append(families.summary)
    if any(row.values["flagged"] for row in families.table.rows):
        findings.append(families.summary)
    parts = [
        Body(table, "", chart=charts.commonest_chart(table), key=f"{by}s")
        for by, table in tables.items()
        if leaders[by]
    ]
    return Section(
        "causes", TITLE, " ".join(sentences), link, " ".join(findings), parts, families.leading, [NOTE], report="rates"
    )


def _commonest_first(table: Table, by: str) -> Table:
    rows = [replace(row, narrows={**row.narrows, "by": by}) for row in table.rows if row.values["failures"]]
    return replace(table, rows=sorted(rows, key=lambda row: -row.values["failures"]))


def _leader(table: Table, noun: str) -> str:
    """Name the commonest known location or cause, or the two that tie for it. One failure makes no leader."""
    known = [row.values for row in table.rows if row.values["group"] not in UNINFORMATIVE]
    if not known:
        return ""
    most = known[0]["failures"]
    if most == 1:
        return f"no known {noun} occurs more than once"
    names = [f"“{values['group']}”" for values in known if values["failures"] == most]
    if len(names) > MAX_TIED:
        return f"no {noun} stands out, as {len(names)} of them have {most:,} each"
    if len(names) > 1:
        return f"the commonest known {noun}s are {listed(names)} ({most:,} each)"
    return f"the commonest known {noun} is {names[0]} ({most:,})"
