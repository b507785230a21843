from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from participants.history import history_entries
from participants.http import Request
from participants.models import Change
from population.dossier import numerous_kinds, read_dossiers
from population.filters import UnitFilter
from population.mending import cells_of_unit
from population.models import Installation, Proposal, Unit
from population.scope import Scope
from population.tables import UnitTable
from population.timeline import Timeline
from population.views.records import panels_of
from records.display import shown_groups
from records.views import list_page


@require_safe
def units(request: Request) -> HttpResponse:
    filters = UnitFilter(request.GET, Unit.objects.for_list(request.user), request=request)
    return list_page(request, "population/units.html", filters, UnitTable, editable="units")


@require_safe
def unit(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    found = get_object_or_404(Unit.objects.for_list(user), uid=uid)
    dossier, scope = read_dossiers([found])[0], Scope()
    details = user.sees_details_of(found.utility)
    installations = sorted(Installation.objects.visible_to(user).filter(unit=found), key=lambda each: each.order)
    Installation.load_choices(installations)
    # Each of a numerous kind has its history on its own page.
    changes = Change.objects.visible_to(user).exclude(
        record_type__in=[each._meta.label_lower for each in numerous_kinds()]
    )
    context = {
        "unit": found,
        "scope": scope,
        "can_edit": user.can_edit(found.utility_id),
        "details": details,
        "nameplate": shown_groups(found, details),
        "timeline": None if found.withdrawn else Timeline.of(dossier, user, scope),
        "installations": [
            (each, dossier.ledger.ends.get(each.uid), shown_groups(each, details)) for each in installations
        ],
        "running": dossier.running and dossier.running.uid,
        "kept_cells": cells_of_unit(dossier, user),
        "panels": panels_of(found, user),
        "proposals": Proposal.objects.visible_to(user).waiting().filter(unit=found),
        "history": history_entries(changes.filter(subject=uid).select_related("user")),
    }
    return render(request, "population/unit.html", context)
