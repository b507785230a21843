"""The review's section that compares the utility with the pool's latest edition."""

from planning.review.section import Section
from planning.review.sources import Sources
from reports.editions import industry_comparison as editions
from reports.models import Edition
from reports.result import Body
from reports.warnings import Link

TITLE = "Beside the industry"


def section(sources: Sources) -> Section:
    edition = Edition.objects.filter(withdrawn=False).first()
    if edition is None:
        summary = (
            "No industry edition has been published here. Once the pool publishes one, this section compares each "
            "voltage class with it."
        )
        return Section("industry", TITLE, summary, Link("About editions", sources.url("manual_page", "editions")))
    table = editions.industry_table(edition, sources.user, "example1", sources.utility)
    link = Link(f"The edition for {edition.period}", edition.get_absolute_url())
    if not table.total:
        summary = (
            f"You have no confirmed service in the rows that the edition for {edition.period} shows. A manager’s "
            "return, which confirms the records, would fill this."
        )
        return Section("industry", TITLE, summary, link)
    finding = f"The pool’s edition covers {edition.period}. {editions.verdict(table, edition, sources.utility)}"
    notes = [str(caveat) for caveat in editions.caveats(edition, sources.user, sources.utility)]
    if edition.max_age:
        notes.append(f"Only ages under {edition.max_age} years count, as in the edition.")
    if any(row.values["expected"] is None for row in table.rows):
        notes.append("A dash means that the edition has no figure. Such a row is not in the total.")
    return Section(
        "industry",
        TITLE,
        finding,
        link,
        f"{finding} {editions.NOT_FOR_AGE}",
        [Body(table, "", key="industry")],
        notes=[" ".join(notes)],
    )
