"""A member's private comparison with an edition, as a file."""

from django.utils import timezone

from core.snapshot import read_snapshot
from participants.models import User
from reports import charts
from reports.editions.industry_comparison import caveats, industry_table, verdict
from reports.models import Edition
from reports.render import RENDERERS
from reports.result import Body, Parameter, Report, Table

PARTS = {
    "example1": "By voltage class",
    "example2": "By failure location, for units over 50 MVA",
    "example3": "By year",
}
NOTES = {
    "example3": ["The expected numbers by year make no allowance for your voltage classes, so their total differs."]
}
DASH = "A dash means that the edition has no figure. Such rows are left out of “All compared”."


def comparison_file(edition: Edition, user: User, file_format: str) -> bytes:
    with read_snapshot():
        tables = {name: industry_table(edition, user, name) for name in PARTS}
    first = tables.pop("example1")
    further = [
        Body(
            table,
            "" if table.rows else "There is nothing to compare.",
            NOTES.get(name, ()),
            title=PARTS[name],
            key=name,
        )
        for name, table in tables.items()
    ]
    summary = (
        verdict(first, edition, user.organisation)
        or "You have no confirmed service in the rows that this edition shows."
    )
    notes = [DASH, *caveats(edition, user)]
    body = Body(first, summary, notes, charts.expected_chart(first), PARTS["example1"], further=further)
    member = str(user.organisation)
    source = f"{edition.period}, published {edition.published}"
    parameters = [
        Parameter("member", "Private to", member, member),
        Parameter("pool", "Pool", edition.pool_name, edition.pool_name),
        Parameter("edition", "Edition", edition.period, source),
        Parameter("max_age", "Age cut-off", edition.max_age, f"{edition.max_age} years" if edition.max_age else ""),
    ]
    title = f"{member} beside the industry, {edition.period}"
    report = Report(
        "comparison", title, timezone.localdate(), parameters, body, Table([], []), synthetic=edition.synthetic
    )
    return RENDERERS[file_format](report)
