"""Count the tasks that a user still has to do, for the home page."""

from collections.abc import Iterator
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone

from failures.filters import concurrences
from outage_log.earlier_units.offers import offers
from outage_log.models import LoggedOutage
from participants.models import User
from planning.actions.due import due_actions, unanswered_families
from planning.condition.choices import Condition
from planning.condition.models import Assessment
from planning.oil.watch_list import is_overdue, new_alarms, standings_seen_by, undecided, worsening_units
from planning.risk.unit_table import UnitTable
from planning.spares.balances import StockBalance
from population.models import Proposal, Unit
from population.scope import Scope
from reports.editions.returns import is_return_overdue, last_december, with_returns
from reports.quality.miscounts import miscounts


class Task(NamedTuple):
    number: int
    what: str
    url: str


def fleet_tasks(user: User, scope: Scope, pool: bool) -> list[Task]:
    """Return what the records ask of this user: the log, the oil, red units and flagged families."""
    return [task for task in _of_the_fleet(user, scope, pool) if task.number]


def duties(user: User, pool: bool) -> list[Task]:
    """Return what people have asked of this user: actions, answers and returns."""
    return [task for task in (*_paperwork(user), *_returns(user, pool)) if task.number]


def spares_tasks(balances: list[StockBalance]) -> list[Task]:
    """Return what the spares overview asks for. It is found apart from the other tasks, because it needs a fit."""
    short = sum(balance.short for balance in balances)
    unplanned = sum(balance.needed is None for balance in balances)
    where = "short in your groups"
    if any(balance.is_unsure for balance in balances):
        where = "short at most: no unit is marked as a spare yet"
    disagreeing = [balance.study.stock for balance in balances if balance.study.stock.disagrees]
    as_typed = sum(stock.uses_typed for stock in disagreeing)
    typed = "a typed stock that the records do not show"
    recorded = "the stock on record, not the different number that was typed"
    tasks = [
        _task(short, f"spare {where}", f"spares {where}", reverse("spares")),
        _task(as_typed, f"spares group uses {typed}", f"spares groups use {typed}", reverse("spares")),
        _task(
            len(disagreeing) - as_typed,
            f"spares group uses {recorded}",
            f"spares groups use {recorded}",
            reverse("spares"),
        ),
        _task(unplanned, "spares group has no plan", "spares groups have no plan", reverse("spares")),
    ]
    return [task for task in tasks if task.number]


def _task(number: int, one: str, many: str, url: str) -> Task:
    return Task(number, one if number == 1 else many, url)


def _of_the_fleet(user: User, scope: Scope, pool: bool) -> Iterator[Task]:
    if user.at_utility:
        if user.enters_forms:
            yield from _outages(user)
        yield from _condition(user)
    # The staff of a pool own no units, and screening all its records would slow their home page.
    if not (pool and user.sees_all):
        for sisters in unanswered_families(user, scope):
            family = f"still in service from a family that fails too often for its age: {sisters.family}"
            yield _task(sisters.count, f"unit is {family}", f"sister units are {family}", sisters.url)


def _outages(user: User) -> Iterator[Task]:
    yield _task(
        len(offers(user)),
        "position waits for its earlier unit",
        "positions wait for their earlier units",
        reverse("earlier_units"),
    )
    entries = LoggedOutage.objects.visible_to(user)
    log = reverse("loggedoutages")
    yield _task(
        entries.unreviewed().count(), "log entry to review", "log entries to review", f"{log}?verdict=unreviewed"
    )
    # An entry's review may answer this, as when its unit was scrapped.
    yield _task(
        entries.without_end().exclude(verdict=None).count(),
        "log entry has no end: is the unit still out?",
        "log entries have no end: are the units still out?",
        f"{log}?no_end=yes&verdict=reviewed",
    )
    for miscount in miscounts(user):
        yield Task(miscount.number, miscount.what, reverse("quality_finding", args=[miscount.check.name]))


def _condition(user: User) -> Iterator[Task]:
    unanswered = worsening_units(user).count()
    alarms = new_alarms(user).count() if unanswered else 0
    alarm = "newly at oil status 3 or proposed red"
    watch = reverse("oil_watch")
    yield _task(alarms, f"unit is {alarm}", f"units are {alarm}", watch)
    lesser = "a lesser oil finding that nobody has answered"
    yield _task(unanswered - alarms, f"unit has {lesser}", f"units have {lesser}", watch)
    if user.enters_forms:
        colours = undecided(standings_seen_by(user)).count()
        deciding = f"{watch}?show=undecided"
        yield _task(colours, "colour from oil results to decide", "colours from oil results to decide", deciding)
    late = standings_seen_by(user).filter(is_overdue(timezone.localdate())).count()
    yield _task(late, "oil sample is overdue", "oil samples are overdue", f"{watch}?show=overdue")
    assert user.organisation is not None
    # Only the risk list knows which are red today. It reads the whole fleet, so first see if any unit ever was.
    ever_red = Assessment.objects.visible_to(user).filter(condition=Condition.RED).exists()
    red = UnitTable(user, user.organisation).red if ever_red else 0
    yield _task(red, "unit is in red condition", "units are in red condition", f"{reverse('risk')}?condition=red")


def _paperwork(user: User) -> Iterator[Task]:
    failures = reverse("failures")
    if user.at_utility:
        mine = f"{reverse('actions')}?who=me&state=due"
        yield _task(due_actions(user).count(), "action is due", "actions are due", mine)
    if user.at_maker:
        yield _task(
            concurrences(user, "waiting").count(),
            "failure needs your view on its causes",
            "failures need your view on their causes",
            f"{failures}?concurrence=waiting",
        )
    transfers = Unit.objects.visible_to(user).awaiting_transfer()
    if user.at_utility and user.enters_forms:
        yield _task(
            concurrences(user, "undecided").count(),
            "failure has its causes disputed",
            "failures have their causes disputed",
            f"{failures}?concurrence=undecided",
        )
        yield _task(
            Proposal.objects.visible_to(user).waiting().count(),
            "Section I from a manufacturer to check",
            "Sections I from manufacturers to check",
            reverse("proposals"),
        )
        yield _task(
            transfers.count(),
            "unit does not count until an admin settles its transfer",
            "units do not count until an admin settles their transfers",
            f"{reverse('report_records', args=['example1'])}?left_out=pending_transfer",
        )
    if user.is_admin:
        yield _task(transfers.count(), "transfer to settle", "transfers to settle", reverse("transfers"))


def _returns(user: User, pool: bool) -> Iterator[Task]:
    if not pool:
        return
    due = last_december()
    url = reverse("returns")
    overdue = [utility for utility in with_returns(user) if is_return_overdue(utility, due)]
    if user.sees_all:
        yield _task(len(overdue), "utility is behind with its return", "utilities are behind with their returns", url)
    else:
        yield Task(sum(map(user.can_manage, overdue)), f"return is due: confirm your records through {due}", url)
