"""Count the tasks that a user still has to do, for the home page."""

from collections.abc import Iterator

from django.urls import reverse

from failures.filters import concurrences
from outage_log.models import LoggedOutage
from participants.models import User
from planning.actions.due import due_actions, unanswered_families
from planning.oil.watch_list import new_alarms
from population.models import Proposal, Unit
from population.scope import Scope
from reports.editions.returns import is_pool, is_return_overdue, last_december, with_returns


def pending_tasks(user: User, scope: Scope) -> list[tuple[int, str, str]]:
    """Return a count, a description and a URL for each kind of task that this user has."""
    return [(count, one if count == 1 else many, url) for count, one, many, url in _counts(user, scope) if count]


def _counts(user: User, scope: Scope) -> Iterator[tuple[int, str, str, str]]:
    failures = reverse("failures")
    if user.at_maker:
        asked = concurrences(user, "waiting").count()
        yield (
            asked,
            "failure needs your view on its causes",
            "failures need your view on their causes",
            f"{failures}?concurrence=waiting",
        )
    if user.at_utility:
        mine = f"{reverse('actions')}?who=me&state=due"
        yield due_actions(user).count(), "action is due", "actions are due", mine
        alarm = "at oil status 3 or proposed red"
        yield new_alarms(user).count(), f"unit is newly {alarm}", f"units are newly {alarm}", reverse("oil_watch")
    if user.at_utility and user.enters_forms:
        entries, log = LoggedOutage.objects.visible_to(user), reverse("loggedoutages")
        yield entries.unreviewed().count(), "log entry to review", "log entries to review", f"{log}?verdict=unreviewed"
        yield (
            entries.without_end().count(),
            "log entry has no end: is the unit still out?",
            "log entries have no end: are the units still out?",
            f"{log}?no_end=yes",
        )
        disputed = concurrences(user, "undecided").count()
        yield (
            disputed,
            "failure has its causes disputed",
            "failures have their causes disputed",
            f"{failures}?concurrence=undecided",
        )
        proposed = Proposal.objects.visible_to(user).waiting().count()
        yield (
            proposed,
            "Section I from a manufacturer to check",
            "Sections I from manufacturers to check",
            reverse("proposals"),
        )
        pending = Unit.objects.visible_to(user).awaiting_transfer().count()
        listed = f"{reverse('report_records', args=['example1'])}?left_out=pending_transfer"
        yield (
            pending,
            "unit does not count until an admin settles its transfer",
            "units do not count until an admin settles their transfers",
            listed,
        )
    if user.is_admin:
        pending = Unit.objects.visible_to(user).awaiting_transfer().count()
        yield pending, "transfer to settle", "transfers to settle", reverse("transfers")
    pool = is_pool()
    # The staff of a pool own no units, and screening all its records would slow their home page.
    if not (pool and user.sees_all):
        for sisters in unanswered_families(user, scope):
            family = f"still in service from a family that fails too often for its age: {sisters.family}"
            yield sisters.count, f"unit is {family}", f"sister units are {family}", sisters.url
    if pool:
        due = last_december()
        overdue = [each for each in with_returns(user) if is_return_overdue(each, due)]
        if user.sees_all:
            yield (
                len(overdue),
                "utility is behind with its return",
                "utilities are behind with their returns",
                reverse("returns"),
            )
        else:
            owed = sum(user.can_manage(each) for each in overdue)
            yield owed, f"return is due: confirm your records through {due}", "", reverse("returns")
