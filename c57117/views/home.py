"""The home page, and the parts of it that load later because they need the fleet model."""

from collections.abc import Callable, Hashable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from c57117.backup.status import backup_status
from c57117.context_processors import in_a_pool
from c57117.home import figures
from c57117.home.first_steps import FirstSteps
from c57117.home.pending_tasks import duties, fleet_tasks, spares_tasks
from core.memory import Result
from core.snapshot import read_snapshot
from core.views import require
from failures.models import Failure
from participants.http import Request
from participants.models import Organisation, User
from participants.remembering import remembered
from planning.spares.groups import balances_of
from planning.spares.models import Group
from population import presence
from population.models import Position
from population.scope import Scope
from reports.editions.industry_comparison import industry_panel
from reports.models import Edition
from reports.selection import Selection

MAX_LATEST = 5
UTILITIES_ONLY = "This is part of a utility’s home page."


@require_safe
def home(request: Request) -> HttpResponse:
    user = request.user
    pool = in_a_pool(request)
    editions = Edition.objects.recent().defer("tables", "contributions")
    with read_snapshot():
        # Read the records windows inside the snapshot, since the figures are remembered as its own.
        scope = Scope()
        context = {
            "waiting": _remembered(("tasks", pool), user, lambda: fleet_tasks(user, scope, pool)),
            "duties": duties(user, pool),
            "backup": backup_status(user),
            "new_edition": editions.first() if pool and not user.sees_all else None,
            "latest": Failure.objects.for_list(user).live()[:MAX_LATEST],
        }
        selection = Selection(user, scope)
        context |= _of_a_utility(selection) if user.at_utility else _of_others(selection)
    return render(request, "home/utility.html" if user.at_utility else "home/others.html", context)


def _of_a_utility(selection: Selection) -> dict[str, Any]:
    steps = FirstSteps.of(selection.user)
    context = {"steps": steps, "has_units": steps.register, "has_spares": _spares_groups(selection.user).exists()}
    if not steps.allow_figures:
        return context
    return context | _remembered("figures", selection.user, lambda: _figures(selection))


def _figures(selection: Selection) -> dict[str, Any]:
    return {
        "rate": figures.leading_rate(selection),
        "trend": figures.trend(selection),
        "benchmark": figures.benchmark(selection),
    }


def _remembered(part: Hashable, user: User, calculate: Callable[[], Result]) -> Result:
    """Keep a part of the page that follows from the fleet's records and the reader's role alone."""
    return remembered(("home", part, user.role), user, None, calculate)


def _of_others(selection: Selection) -> dict[str, Any]:
    """Return the context for a manufacturer or the pool's staff."""
    user = selection.user
    utilities = Organisation.objects.visible_to(user).utilities()
    return {
        "has_units": Position.objects.visible_to(user).exists(),
        "has_utilities": utilities.exists(),
        "in_service": _remembered("at risk", user, selection.positions().filter(presence.at_risk(Position)).count),
        "rate": _remembered("rate", user, lambda: figures.leading_rate(selection)),
        "industry": industry_panel(user, "example1") if user.at_maker else None,
        "no_window": [] if user.at_maker else utilities.filter(records_from=None),
    }


def _spares_groups(user: User) -> QuerySet[Group]:
    return Group.objects.visible_to(user).live().select_related("utility")


@require_safe
def spares(request: Request) -> HttpResponse:
    user = request.user
    require(user.at_utility, UTILITIES_ONLY)
    tasks = _remembered("spares", user, lambda: spares_tasks(balances_of(user, list(_spares_groups(user)))))
    return render(request, "home/spares.html", {"tasks": tasks})


@require_safe
def forecast(request: Request) -> HttpResponse:
    user = request.user
    require(user.at_utility, UTILITIES_ONLY)
    return render(request, "home/forecast.html", _remembered("forecast", user, lambda: figures.forecast(user)))
