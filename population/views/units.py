from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from participants.history import history_entries
from participants.http import Request
from participants.models import Change
from population.dossier import numerous_kinds, read_dossiers
from population.filters import UnitFilter
from population.kept_cells import cells_of
from population.models import Proposal, State, Unit
from population.models.unit import WINDING_COLUMNS
from population.scope import Scope
from population.timeline import Timeline
from population.timeline_entries import records_by_kind, timeline_entries
from population.unit_states import name_states
from population.unit_table import UnitTable
from records.display import shown_groups
from records.views import list_page


@require_safe
def units(request: Request) -> HttpResponse:
    filters = UnitFilter(request.GET, Unit.objects.for_list(request.user), request=request)
    return list_page(request, "population/units.html", filters, UnitTable, editable="units")


@require_safe
def unit(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    found: Any = get_object_or_404(Unit.objects.for_list(user), uid=uid)
    name_states([found])
    dossier, scope = read_dossiers([found])[0], Scope()
    kinds = records_by_kind(found, user)
    timeline = None if found.withdrawn else Timeline.of(dossier, user, scope)
    # Each of a numerous kind has its history on its own page.
    changes = Change.objects.visible_to(user).exclude(
        record_type__in=[each._meta.label_lower for each in numerous_kinds()]
    )
    context = {
        "unit": found,
        "scope": scope,
        "can_edit": user.can_edit(found.utility_id),
        "editable": user.can_edit(found.utility_id) and not found.withdrawn,
        "place": " ".join(filter(None, (found.station, found.user_id))),
        "has_standing": not (user.at_maker or found.withdrawn),
        "is_retired": not found.withdrawn and found.position.state == State.REMOVED,
        "kinds": kinds,
        "born": dossier.ledger.born,
        "timeline": timeline,
        "runs": timeline_entries(dossier, kinds, timeline),
        "running": dossier.running and dossier.running.uid,
        "undated": next((each for each in dossier.installations if not each.in_service), None),
        "kept_cells": cells_of([found, *(each for kind in kinds.values() for each in kind.shown)], user),
        **_nameplate(found, user.sees_details_of(found.utility)),
        "proposals": Proposal.objects.visible_to(user).waiting().filter(unit=found),
        "history": history_entries(changes.filter(subject=uid).select_related("user")),
    }
    return render(request, "population/unit.html", context)


def _nameplate(unit: Unit, details: bool) -> dict[str, Any]:
    """Section I: the items that are stated, the windings, and the labels of the form's other items."""
    groups = shown_groups(unit, details)
    cells = [cell for group, some in groups if not group.rows for cell in some if details or not cell.item.private]
    return {
        "nameplate": [cell for cell in cells if cell.text],
        "windings": next(rows for group, rows in groups if group.rows),
        "winding_columns": WINDING_COLUMNS,
        "unstated": [cell.item.label for cell in cells if cell.item.number and not cell.text],
    }
