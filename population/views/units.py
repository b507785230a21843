from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from core.snapshot import read_snapshot
from participants.history import history_entries
from participants.http import Request
from participants.models import Change
from population.dossier import numerous_kinds, read_dossiers
from population.filters import UnitFilter
from population.kept_cells import cells_of
from population.models import Proposal, Unit
from population.models.unit import WINDING_COLUMNS
from population.scope import Scope
from population.succession import neighbours_of
from population.timeline import Timeline
from population.timeline_entries import records_by_kind, timeline_entries
from population.unit_panels import UnitPage, panels_context
from population.unit_states import name_states
from population.unit_table import UnitTable
from records.display import shown_groups
from records.views import list_page


@require_safe
def units(request: Request) -> HttpResponse:
    filters = UnitFilter(request.GET, Unit.objects.for_list(request.user), request=request)
    return list_page(request, "population/units.html", filters, UnitTable, editable="units")


@require_safe
@read_snapshot()
def unit(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    unit: Any = get_object_or_404(Unit.objects.for_list(user), uid=uid)
    name_states([unit])
    scope = Scope()
    dossier = read_dossiers([unit])[0]
    kinds = records_by_kind(unit, user)
    page = UnitPage(unit, user, scope, dossier, kinds)
    timeline = None if unit.withdrawn else Timeline.of(dossier, user, scope)
    records = [record for kind in kinds.values() for record in kind.shown]
    # Each of a numerous kind has its history on its own page.
    changes = Change.objects.visible_to(user).exclude(
        record_type__in=[model._meta.label_lower for model in numerous_kinds()]
    )
    context = {
        "unit": unit,
        "scope": scope,
        "can_edit": user.can_edit(unit.utility_id),
        "editable": user.can_edit(unit.utility_id) and not unit.withdrawn,
        "has_standing": page.shows_private_panels,
        "neighbours": neighbours_of(dossier, user),
        "kinds": kinds,
        "timeline": timeline,
        "runs": timeline_entries(dossier, kinds, timeline),
        "running": dossier.running and dossier.running.uid,
        "undated": next((stay for stay in dossier.installations if not stay.in_service), None),
        "kept_cells": cells_of([unit, *records], user),
        **_nameplate(unit, user.sees_details_of(unit.utility)),
        "proposals": Proposal.objects.visible_to(user).waiting().filter(unit=unit),
        "history": history_entries(changes.filter(subject=uid).select_related("user")),
        **panels_context(page),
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
