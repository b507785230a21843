"""Joins the sections into the review, with its front page and the caveats on its data."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.template.defaultfilters import pluralize

from core.digits import rate_text
from participants.models import Organisation, User
from planning.caveats import PlanCaveats
from planning.forecast.year_table import about
from planning.review import future, past
from planning.review.section import Section
from planning.review.sources import Sources
from reports.editions.returns import is_pool, is_return_overdue, last_december, with_returns
from reports.left_out import left_out, unmended_warning
from reports.quality.miscounts import miscounts
from reports.result import Body, Column, Format, FrontPage, Parameter, Report, Row, Table
from reports.selection import read_snapshot
from reports.warnings import Link, ReportWarning, no_records_window

TITLE = "Fleet review"
# In the order of the document. Each key is that of the section.
SECTIONS: dict[str, Callable[[Sources], Section]] = {
    "ages": past.ages,
    "rate": past.rate,
    "benchmark": past.benchmark,
    "industry": past.industry,
    "causes": past.causes,
    "forecast": future.forecast,
    "units": future.units,
    "spares": future.spares,
    "replacement": future.replacement,
}
ABOUT = (
    "The figures follow IEEE C57.117. A forced outage is a failure that took a transformer out of service at once. The "
    "rate is their number, divided by the years that the transformers served. Limits are at 95 %."
)
NOTHING_YET = "There is nothing to report yet. Each section says what would fill it."
FINDING_COLUMNS = (Column("topic", "Topic", Format.TEXT), Column("finding", "Finding", Format.TEXT))


@dataclass(frozen=True, kw_only=True)
class Review(Report):
    """As a plain report, its table holds the findings, and the sections' tables follow."""

    front: FrontPage
    sections: Sequence[Section]

    @property
    def with_findings(self) -> list[Section]:
        return [each for each in self.sections if each.finding]


def fleet_review(user: User, utility: Organisation) -> Review:
    sources = Sources(user, utility)
    with read_snapshot():
        caveats, omitted = PlanCaveats.of_utility(user, utility), left_out(sources.selection)
        windowless = [] if utility.records_from or not sources.selection.utilities() else [utility.name]
        warnings = [
            *caveats.warnings,
            *([no_records_window(utilities=windowless)] if windowless else []),
            *unmended_warning(omitted),
            *_overdue_return(sources),
        ]
        miscounted = _miscounts(sources)
        warnings += miscounted
        made = [make(sources) for key, make in SECTIONS.items() if key != "industry" or is_pool()]
        sections = [*_warning_once(made), _data(sources, warnings, omitted)]
    today, figures = (
        sources.selection.scope.today,
        {key: value for each in sections for key, value in each.figures.items()},
    )
    findings = [each.finding for each in sections if each.finding] or [NOTHING_YET]
    subtitle = f"Power transformers, as of {today}" + " · Synthetic data" * utility.synthetic
    rows = [Row({"topic": each.title, "finding": each.finding or each.summary}) for each in sections]
    further = [replace(part, title=part.title or each.title) for each in sections for part in each.parts]
    return Review(
        "review",
        f"{TITLE}: {utility}",
        today,
        [Parameter("utility", "Utility", utility.name, utility.name)],
        Body(
            Table(FINDING_COLUMNS, rows),
            "",
            [ABOUT],
            further=[part for part in further if part.table is not omitted],
            extra={**figures, "unreviewed": caveats.unreviewed},
        ),
        omitted,
        warnings,
        utility.synthetic,
        front=FrontPage(utility.name, TITLE, subtitle, _headlines(figures), findings, [ABOUT]),
        sections=sections,
    )


def _miscounts(sources: Sources) -> list[ReportWarning]:
    """Return a warning, with its link, for each way in which the records may miscount units or forced outages."""
    return [
        ReportWarning(
            each.check.name,
            f"{each.number:,} {each.what}.",
            Link("Data quality", sources.url("quality_finding", each.check.name)),
        )
        for each in miscounts(sources.user, sources.utility)
    ]


def _headlines(figures: dict[str, Any]) -> list[tuple[str, str]]:
    """Return the front page's figures. One that is not known is a dash, never a zero. Spares need a plan."""
    coming, counts, short = figures.get("next_year"), figures.get("risk_counts"), figures.get("spares_short")
    return [
        (f"{figures['in_service']:,}", "transformers covered"),
        _recent_headline(figures.get("recent", {})),
        (about(coming["expected"]), f"failures expected in a year ({coming['lower']:,} to {coming['upper']:,})")
        if coming
        else ("–", "no forecast"),
        (f"{counts['red']:,}", "red at the latest test")
        if counts and counts["untested"] < counts["units"]
        else ("–", "no colours on record"),
        *([] if short is None else [(f"{short:,}", f"spare{pluralize(short)} short")]),
    ]


def _recent_headline(recent: dict[str, Any]) -> tuple[str, str]:
    if recent.get("rate") is None:
        return "–", "no recent rate"
    if not recent["failures"]:
        return "0", f"forced outages counted, {recent['group']}"
    return rate_text(recent["rate"]), f"failure rate a year, {recent['group']}"


def _warning_once(sections: Sequence[Section]) -> Iterator[Section]:
    """Keep each warning only in the first section that has it."""
    said: set[str] = set()
    for section in sections:
        yield replace(section, warnings=[each for each in section.warnings if each not in said])
        said.update(section.warnings)


def _overdue_return(sources: Sources) -> list[str]:
    utility = with_returns(sources.user).get(pk=sources.utility.pk)
    if not (is_pool() and is_return_overdue(utility, last_december())):
        return []
    if utility.through is None:
        return ["No yearly return has yet confirmed that the records are complete."]
    return [f"The yearly return confirms the records only through {utility.through}. Later failures may be missing."]


def _data(sources: Sources, warnings: Sequence[str], omitted: Table) -> Section:
    utility = sources.utility
    said = list(map(str, warnings)) or [
        "The checks on data quality have no serious finding, and no log entry waits for review."
    ]
    if not sources.selection.utilities():
        said = ["There are no records to check yet."]
    if utility.records_from:
        until = f" to {utility.records_to}" if utility.records_to else ""
        said.append(f"Failures are taken to be completely recorded from {utility.records_from}{until}.")
    parts = [Body(omitted, "", title="Left out of the rate", key="left_out")] if omitted.rows else []
    link = ("Data quality", sources.url("quality"))
    return Section("data", "Caveats on the data", " ".join(said), link, parts=parts, report="example3")
