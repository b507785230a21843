from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from participants.http import Request, require
from population.dossier import open_dossiers
from population.models import UnitRecord
from population.views.entry import READ_ONLY, announce, find_record, refused
from population.writing import save
from records.problems import RefusedError, StaleError


@require_POST
def set_withdrawn(request: Request, uid: UUID, model: Any, withdrawn: bool) -> HttpResponse:
    """Withdraw a wrong entry, or restore it. Nothing is ever deleted."""
    found, unit = find_record(request, model, uid)
    require(request.user.can_edit(unit.utility_id), READ_ONLY)
    try:
        with transaction.atomic():
            dossier = open_dossiers([unit.pk])[0]
            record = dossier.find(uid)
            if record.withdrawn != withdrawn and request.POST.get("version") != str(record.version):
                raise StaleError(record)
            dossier.set_withdrawn(record, withdrawn)
            saved = save(request.user, [dossier])
    except (RefusedError, StaleError) as refusal:
        return refused(request, f"Not {'withdrawn' if withdrawn else 'restored'}", refusal, found)
    announce(
        request,
        saved,
        "Withdrawn. It no longer counts, and can be restored." if withdrawn else "Restored.",
        doubts=True,
    )
    if withdrawn and isinstance(record, UnitRecord) and (reminder := record.leaves_behind(dossier)):
        messages.warning(request, reminder)
    return redirect(found)
