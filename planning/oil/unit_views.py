"""Views that show one unit's oil page and its charts."""

from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from lifestats.duval import FAULTS
from participants.http import Request
from planning.actions.models import Action
from planning.ageing.choices import Paper
from planning.ageing.unit_ageing import UnitAgeing
from planning.oil.standings import standing_of
from planning.oil.unit_oil import UnitOil
from population.models import Unit
from reports.responses import svg_response


def _get_unit(request: Request, uid: UUID) -> Unit:
    if request.user.at_maker:
        raise Http404
    return get_object_or_404(Unit.objects.for_list(request.user), uid=uid)


@require_safe
def unit_page(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    unit = _get_unit(request, uid)
    ageing = UnitAgeing(user, unit)
    context = {
        "unit": unit,
        "oil": UnitOil(user, unit),
        "standing": standing_of(user, unit),
        "actions": Action.objects.for_list(user).open().filter(unit=unit),
        "ageing": ageing,
        "is_upgraded": any(series.paper == Paper.UPGRADED for series in ageing.series),
        "can_edit": user.can_edit(unit.utility_id) and not unit.withdrawn,
        "faults": FAULTS,
    }
    return render(request, "oil/unit.html", context)


@require_safe
def chart(request: Request, uid: UUID, name: str) -> HttpResponse:
    return svg_response(request, UnitOil(request.user, _get_unit(request, uid)).chart(name))
