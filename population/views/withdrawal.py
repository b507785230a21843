from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from core.views import READ_ONLY, require
from participants.http import Request
from population.dossier import open_dossiers
from population.models import UnitRecord
from population.views.generic import announce
from population.writing import save
from records.exceptions import RefusedError, StaleError
from records.views import refused


@require_POST
def set_withdrawn(request: Request, uid: UUID, model: Any, withdrawn: bool) -> HttpResponse:
    """Withdraw a wrong entry, or restore it. Nothing is ever deleted."""
    stored = get_object_or_404(model.objects.visible_to(request.user), uid=uid)
    unit = stored.unit
    require(stored.may_be_saved_by(request.user), READ_ONLY)
    try:
        with transaction.atomic():
            dossier = open_dossiers([unit.pk])[0]
            record = dossier.find(uid, model)
            if record.withdrawn != withdrawn and request.POST.get("version") != str(record.version):
                raise StaleError(record)
            dossier.set_withdrawn(record, withdrawn)
            saved = save(request.user, [dossier])
    except (RefusedError, StaleError) as refusal:
        return refused(request, f"Not {'withdrawn' if withdrawn else 'restored'}", refusal, stored)
    announce(
        request,
        saved,
        "Withdrawn. It no longer counts, and can be restored." if withdrawn else "Restored.",
        warnings=True,
    )
    if withdrawn and isinstance(record, UnitRecord) and (reminder := record.withdrawal_notice(dossier)):
        messages.warning(request, reminder)
    return redirect(stored)
