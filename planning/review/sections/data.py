"""The review's warnings on the records as a whole, and its last section, which repeats them."""

from collections.abc import Iterator, Sequence

from planning.caveats import PlanCaveats
from planning.review.section import Section
from planning.review.sources import Sources
from reports.editions.returns import is_pool, is_return_overdue, last_december, with_returns
from reports.left_out import unmended_warning
from reports.quality.miscounts import miscounts
from reports.result import Body, Table
from reports.warnings import Link, ReportWarning, no_records_window


def warnings_on_records(sources: Sources, caveats: PlanCaveats, omitted: Table) -> list[ReportWarning]:
    warnings = list(caveats.warnings)
    if sources.selection.utilities() and not sources.utility.records_from:
        warnings.append(no_records_window(utilities=[sources.utility.name]))
    warnings += unmended_warning(omitted)
    warnings += _overdue_return(sources)
    warnings += _miscounts(sources)
    return warnings


def _overdue_return(sources: Sources) -> list[ReportWarning]:
    utility = with_returns(sources.user).get(pk=sources.utility.pk)
    if not (is_pool() and is_return_overdue(utility, last_december())):
        return []
    if utility.through is None:
        text = "No yearly return has yet confirmed that the records are complete."
    else:
        text = f"The yearly return confirms the records only through {utility.through}. Later failures may be missing."
    return [ReportWarning("return-overdue", text)]


def _miscounts(sources: Sources) -> Iterator[ReportWarning]:
    """Yield a warning, with its link, for each way in which the records may miscount units or forced outages."""
    for miscount in miscounts(sources.user, sources.utility):
        link = Link("Data quality", sources.url("quality_finding", miscount.check.name))
        yield ReportWarning(miscount.check.name, f"{miscount.number:,} {miscount.what}.", link)


def section(sources: Sources, warnings: Sequence[ReportWarning], omitted: Table) -> Section:
    utility = sources.utility
    if not sources.selection.utilities():
        sentences = ["There are no records to check yet."]
    elif warnings:
        sentences = [warning.text for warning in warnings]
    else:
        sentences = ["The checks on data quality have no serious finding, and no log entry waits for review."]
    if utility.records_from:
        until = f" to {utility.records_to}" if utility.records_to else ""
        sentences.append(f"Failures are taken to be completely recorded from {utility.records_from}{until}.")
    parts = [Body(omitted, "", title="Left out of the rate", key="left_out")] if omitted.rows else []
    link = Link("Data quality", sources.url("quality"))
    return Section("data", "Caveats on the data", " ".join(sentences), link, parts=parts, report="example3")
