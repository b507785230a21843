"""Joins the sections into the review, with its front page and the caveats on its data."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from core.digits import rate_text
from core.snapshot import read_snapshot
from participants.models import Organisation, User
from planning.caveats import PlanCaveats
from planning.forecast.year_table import about
from planning.review.section import Section
from planning.review.sections import ages, causes, data, forecast, industry, rate, replacement, spares, surveys, units
from planning.review.sources import Sources
from reports.editions.returns import is_pool
from reports.left_out import left_out
from reports.result import Body, Column, Format, FrontPage, Parameter, Report, Row, Table
from reports.warnings import ReportWarning

TITLE = "Fleet review"
# In the order of the document. Each key is that of the section.
SECTIONS: dict[str, Callable[[Sources], Section]] = {
    "ages": ages.section,
    "rate": rate.section,
    "benchmark": surveys.section,
    "industry": industry.section,
    "causes": causes.section,
    "forecast": forecast.section,
    "units": units.section,
    "spares": spares.section,
    "replacement": replacement.section,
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
        return [section for section in self.sections if section.finding]


def fleet_review(user: User, utility: Organisation, *, on_paper: bool = False) -> Review:
    """Build the review. It is short, so it is the same on paper."""
    sources = Sources(user, utility)
    with read_snapshot():
        caveats = PlanCaveats.of_utility(user, utility)
        omitted = left_out(sources.selection)
        warnings = data.warnings_on_records(sources, caveats, omitted)
        made = [make(sources) for key, make in SECTIONS.items() if key != "industry" or is_pool()]
        sections = [*_warning_once(made), data.section(sources, warnings, omitted)]
    today = sources.selection.scope.today
    figures = {key: value for section in sections for key, value in section.figures.items()}
    findings = [section.finding for section in sections if section.finding] or [NOTHING_YET]
    subtitle = f"Power transformers, as of {today}"
    if utility.synthetic:
        subtitle += " · Synthetic data"
    rows = [Row({"topic": section.title, "finding": section.finding or section.summary}) for section in sections]
    parts = [replace(part, title=part.title or section.title) for section in sections for part in section.parts]
    return Review(
        name="review",
        title=f"{TITLE}: {utility}",
        made=today,
        parameters=[Parameter("utility", "Utility", utility.name, utility.name)],
        body=Body(
            Table(FINDING_COLUMNS, rows),
            "",
            [ABOUT],
            further=[part for part in parts if part.table is not omitted],
            extra={**figures, "unreviewed": caveats.unreviewed},
        ),
        left_out=omitted,
        warnings=warnings,
        synthetic=utility.synthetic,
        front=FrontPage(utility.name, TITLE, subtitle, _headlines(figures), findings, [ABOUT]),
        sections=sections,
    )


def _headlines(figures: dict[str, Any]) -> list[tuple[str, str]]:
    """Return the front page's figures. One that is not known is a dash, never a zero. Spares need a plan."""
    headlines = [
        (f"{figures['in_service']:,}", "transformers covered"),
        _recent_headline(figures.get("recent", {})),
        _forecast_headline(figures.get("next_year")),
        _red_headline(figures.get("risk_counts")),
    ]
    if (short := figures.get("spares_short")) is not None:
        headlines.append((f"{short:,}", "spare short" if short == 1 else "spares short"))
    return headlines


def _recent_headline(recent: dict[str, Any]) -> tuple[str, str]:
    if recent.get("rate") is None:
        return "–", "no recent rate"
    if not recent["failures"]:
        return "0", f"forced outages counted, {recent['group']}"
    return rate_text(recent["rate"]), f"failure rate a year, {recent['group']}"


def _forecast_headline(year: dict[str, Any] | None) -> tuple[str, str]:
    if not year:
        return "–", "no forecast"
    return about(year["expected"]), f"failures expected in a year ({year['lower']:,} to {year['upper']:,})"


def _red_headline(counts: dict[str, int] | None) -> tuple[str, str]:
    if not counts or counts["untested"] == counts["units"]:
        return "–", "no colours on record"
    return f"{counts['red']:,}", "red at the latest test"


def _warning_once(sections: Sequence[Section]) -> Iterator[Section]:
    """Keep each warning only in the first section that has it."""
    said: set[ReportWarning] = set()
    for section in sections:
        yield replace(section, warnings=[warning for warning in section.warnings if warning not in said])
        said.update(section.warnings)
