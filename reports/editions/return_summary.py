"""What a utility has on record for the year that it is about to confirm."""

from dataclasses import dataclass, replace
from urllib.parse import urlencode

from django.template.defaultfilters import pluralize
from django.urls import reverse

from core.snapshot import read_snapshot
from participants.models import Organisation, User
from population.counting import clock
from population.scope import Scope, months
from reports.caveats import unreviewed_entries
from reports.engine.tabulate import tabulate
from reports.quality.checks import Finding, run_checks
from reports.quality.fleet import CheckedFleet
from reports.selection import Selection
from reports.standard import defects
from tabular.partial_date import PartialDate


@dataclass(frozen=True)
class Figure:
    text: str
    caption: str
    url: str


@dataclass(frozen=True)
class ReturnSummary:
    first: PartialDate
    last: PartialDate
    figures: list[Figure]
    # From all of the utility's records, since an edition covers earlier years too.
    findings: list[Finding]


def summarise_return(user: User, utility: Organisation, last: PartialDate) -> ReturnSummary:
    """Summarise the twelve months that end with `last`."""
    first = PartialDate(last.year, 1) if last.month == 12 else PartialDate(last.year - 1, (last.month or 0) + 1)
    selection = Selection(user, Scope(months(first, last)), utility)
    query = urlencode({"from": first, "to": last, "utility": utility.uid})
    rated, unrated = (f"{reverse('report_records', args=[name])}?{query}" for name in ("example1", "defects"))
    wanted = {"verdict": "unreviewed", "since": first, "until": last, "utility": utility.uid}
    queue = f"{reverse('loggedoutages')}?{urlencode(wanted)}"
    with read_snapshot():
        year = tabulate(selection, [])[0]
        others = len(replace(selection, reasons=defects.REASONS).failures())
        waiting = len(unreviewed_entries(selection))
        figures = [
            Figure(f"{year.units:,}", f"transformer{pluralize(year.units)} counted", rated),
            Figure(f"{clock.years(year.ticks):,.1f}", "service years", rated),
            Figure(f"{year.failures:,}", f"forced outage{pluralize(year.failures)}", f"{rated}&show=failures"),
            Figure(f"{others:,}", "scheduled outages and defects", f"{unrated}&show=failures"),
            Figure(f"{waiting:,}", f"unreviewed log entr{pluralize(waiting, 'y,ies')}", queue),
        ]
        fleet = CheckedFleet(user, utility)
        findings = [finding for finding in run_checks(fleet) if finding.suspects] if fleet.utilities else []
    return ReturnSummary(first, last, figures, findings)
