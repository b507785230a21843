"""The findings that are serious enough to stand before a rate, found without the cost of the whole quality page."""

from django.db.models import Q

from participants.remembering import remembered
from reports.quality.checks import CHECKS, SERIOUS, Bias, Check, Finding
from reports.quality.fleet import CheckedFleet
from reports.selection import Selection

# A larger fleet gets only the checks that one count answers.
MAX_CHECKED_IN_FULL = 5000


def serious_findings(selection: Selection) -> list[Check]:
    """Return the serious findings on all the records of the selection's utility, or else on all that its user sees."""
    user = selection.user
    utility = selection.utility

    def names() -> list[str]:
        return [check.name for check in _find(CheckedFleet(user, utility))]

    return [CHECKS[name] for name in remembered("serious findings", user, utility, names)]


def _find(fleet: CheckedFleet) -> list[Check]:
    positions = fleet.selection.positions()
    if not positions[MAX_CHECKED_IN_FULL:].exists():
        findings = [Finding(check, fleet) for check in CHECKS.values() if check.bias != Bias.BREAKDOWNS]
        return [finding.check for finding in sorted(findings, key=lambda finding: -finding.share) if finding.is_serious]
    tests = {"no-in-service-date": Q(lacks_date=True, unmended=False), "unmended": Q(unmended=True)}
    if lacking := [utility.pk for utility in fleet.utilities if not utility.records_from]:
        tests["no-window"] = Q(unit__utility__in=lacking)
    enough = SERIOUS * positions.count()
    return [CHECKS[name] for name, test in tests.items() if positions.filter(test).count() >= enough]
