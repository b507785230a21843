"""The `quality` command, which runs the data quality checks."""

import json
import textwrap
from typing import Any

from django.core.management import CommandError, CommandParser

from core.management.base import DatabaseCommand
from core.snapshot import read_snapshot
from core.wording import counted
from participants.commands import find_organisation, viewer
from participants.models import Kind
from reports.quality.checks import Finding, run_checks
from reports.quality.fleet import CheckedFleet
from reports.quality.suspect_links import SuspectLink, suspect_links
from reports.quality.views import NOT_FOR_MAKERS
from reports.result import printable

MAX_NAMED = 3
INDENT = " " * 10


class Command(DatabaseCommand):
    help = "List what would bias a rate, the greatest effect first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--org", metavar="NAME", help="only this utility's records")
        parser.add_argument("--as", metavar="USER", help="give exactly this user's view")
        parser.add_argument("--format", choices=["table", "json"], default="table")

    def handle(self, *args: Any, org: str | None, **options: Any) -> None:
        user = viewer(options)
        if user.at_maker:
            raise CommandError(NOT_FOR_MAKERS)
        fleet = CheckedFleet(user, find_organisation(org, Kind.UTILITY, user) if org else None)
        with read_snapshot():
            findings = run_checks(fleet) if fleet.utilities else []
            if options["format"] == "json":
                totals = {"failures": fleet.failures.total(), "service_years": fleet.total_years}
                self.stdout.write(
                    json.dumps({**totals, "checks": [_document(finding) for finding in findings]}, indent=2)
                )
            elif findings:
                self._table(fleet, findings)
            else:
                self.stdout.write("There are no units to check. `load population FILE --org NAME` adds some.")

    def _table(self, fleet: CheckedFleet, findings: list[Finding]) -> None:
        write = self.stdout.write
        outages = counted(fleet.failures.total(), "forced outage")
        write(f"Counted: {outages} in {fleet.total_years:,.1f} service years.")
        for finding in findings:
            if finding.suspects:
                self._describe(finding)
        write("")
        for finding in findings:
            if not finding.suspects:
                write(f"{'Passed':>8}  {finding.check.title}")

    def _describe(self, finding: Finding) -> None:
        check = finding.check
        self.stdout.write(f"\n{finding.percent:>8}  {check.title}: {finding.count}")
        basis = f"Estimated as {finding.estimate}" if finding.estimate else "Measured"
        largest = [f"- {link.label}: {link.suspect.note}" for link in _largest(finding)]
        for text in (f"{check.bias.label}. At stake: {finding.at_stake}. {basis}.", check.remedy, *largest):
            self.stdout.write(textwrap.fill(printable(text), 110, initial_indent=INDENT, subsequent_indent=INDENT))


def _document(finding: Finding) -> dict[str, Any]:
    check = finding.check
    return {
        "check": check.name,
        "title": check.title,
        "records": len(finding.suspects),
        "share": finding.share,
        "failures": finding.failures,
        "service_years": finding.years,
        "estimated": bool(finding.estimate),
        "bias": check.bias.value,
        "why": check.why,
        "remedy": check.remedy,
        "largest": [
            {"name": link.name, "utility": link.utility.name, "note": link.suspect.note, "url": link.url}
            for link in _largest(finding)
        ],
    }


def _largest(finding: Finding) -> list[SuspectLink]:
    return suspect_links(finding.fleet.user, finding.largest_first()[:MAX_NAMED])
