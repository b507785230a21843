"""The findings that are serious enough to stand before a rate, found without the cost of the whole quality page."""

from collections import OrderedDict
from threading import Lock

from django.db.models import Q

from participants.models import Change
from reports.quality.checks import CHECKS, SERIOUS, Bias, Check, Finding
from reports.quality.fleet import CheckedFleet, missed_rows
from reports.selection import Selection

# A larger fleet gets only the checks that one count answers.
MAX_CHECKED_IN_FULL = 5000
REMEMBERED = 200

_known: OrderedDict[object, list[Check]] = OrderedDict()
_lock = Lock()


def serious_findings(selection: Selection) -> list[Check]:
    """Return the serious findings on all the records of the selection's utility, or else on all that its user sees.

    The answer is remembered in this process until one of those records changes.
    """
    user = selection.user
    scope = selection.scope
    utility_id = selection.utility.pk if selection.utility else user.organisation_id
    changes = Change.objects.visible_to(user)
    changes = changes.filter(organisation=utility_id) if utility_id else changes
    # Every change of a record adds to the history.
    latest = changes.values_list("pk", "record", "when").first()
    missed = missed_rows(user, selection.utility).count()
    key = (utility_id, user.sees_all, latest, missed, scope.today, *scope.windows.items())
    with _lock:
        serious = _known.get(key)
    if serious is None:
        serious = _find(CheckedFleet(user, selection.utility))
        with _lock:
            _known[key] = serious
            if len(_known) > REMEMBERED:
                _known.popitem(last=False)
    return serious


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
