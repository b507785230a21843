"""The home page: the overall rate, recent failures and the user's pending tasks."""

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from c57117.backup.status import backup_status
from c57117.pending_tasks import pending_tasks
from failures.models import Failure
from participants.http import Request
from participants.models import Organisation
from population.models import Position, State
from population.scope import Scope
from reports.caveats import Caveats
from reports.editions.benchmark import industry_panel
from reports.engine.tabulate import tabulate
from reports.models import Edition
from reports.rates import figures, summary
from reports.selection import Selection, read_snapshot

RECENT = 6


@require_safe
def home(request: Request) -> HttpResponse:
    user, scope = request.user, Scope()
    selection = Selection(user, scope)
    with read_snapshot():
        cell = tabulate(selection, [])[0]
        total = figures(cell.units, cell.ticks, cell.failures, 0.95)
        caveats = Caveats.of(selection, total)
    positions = Position.objects.visible_to(user)
    utilities = Organisation.objects.visible_to(user).utilities()
    context = {
        "has_units": positions.exists(),
        "has_utilities": utilities.exists(),
        "in_service": positions.filter(state=State.IN_SERVICE).count(),
        "total": total,
        "percent": None if total["rate"] is None else total["rate"] * 100,
        "summary": caveats.around(summary(total, 0.95)),
        "gaps": [(gap, caveats.links(selection).get(gap)) for gap in caveats.gaps],
        "recent": Failure.objects.for_list(user, scope).filter(withdrawn=False, unit__withdrawn=False)[:RECENT],
        "backup": backup_status(user),
        "waiting": pending_tasks(user, scope),
        "new_edition": None if user.sees_all else Edition.objects.recent().defer("tables", "contributions").first(),
        "industry": industry_panel(user, "example1") if user.at_maker else None,
        "no_window": [] if user.at_maker else utilities.filter(records_from=None),
    }
    return render(request, "home.html", context)
