from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from participants.history import history_entries
from participants.http import Request
from participants.models import Change
from population import listing
from population.dossier import read_dossiers
from population.models import Installation, Proposal
from population.scope import Scope
from population.timeline import Timeline
from records.display import shown_groups
from records.lists import list_page


@require_safe
def units(request: Request) -> HttpResponse:
    filters = listing.UnitFilter(request.GET, listing.listed_units(request.user), request=request)
    return list_page(request, "population/units.html", filters, listing.UnitTable)


@require_safe
def deenergizations(request: Request) -> HttpResponse:
    filters = listing.DeenergizationFilter(request.GET, listing.listed_deenergizations(request.user), request=request)
    return list_page(request, "population/deenergizations.html", filters, listing.DeenergizationTable)


@require_safe
def unit(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    found = get_object_or_404(listing.listed_units(user), uid=uid)
    dossier, scope = read_dossiers([found])[0], Scope()
    details = user.sees_details_of(found.utility)
    installations = sorted(Installation.objects.visible_to(user).filter(unit=found), key=lambda each: each.order)
    Installation.load_ticks(installations)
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
        "deenergizations": listing.listed_deenergizations(user).filter(unit=found),
        "proposals": Proposal.objects.visible_to(user).waiting().filter(unit=found),
        "history": history_entries(Change.objects.visible_to(user).filter(subject=uid).select_related("user")),
    }
    return render(request, "population/unit.html", context)
