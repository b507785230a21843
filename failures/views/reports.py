from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from failures import listing
from failures.models import Attachment, Concurrence, Failure
from failures.standing import COUNTS, in_words
from failures.views.concurrence import why_not_invite
from participants.history import history_entries
from participants.http import Request, require
from participants.models import Change
from population.listing import UnitFilter, UnitTable, listed_units
from population.views.entry import READ_ONLY, AddToUnit, Correct
from records.display import shown_groups
from records.forms import ItemForm
from records.lists import Column, list_page


@require_safe
def failures(request: Request) -> HttpResponse:
    filters = listing.FailureFilter(request.GET, listing.listed_failures(request.user), request=request)
    return list_page(request, "failures/failures.html", filters, listing.FailureTable)


@require_safe
def failure(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    found: Any = get_object_or_404(listing.listed_failures(user), uid=uid)
    details = user.sees_details_of(found.unit.utility)
    attachments = list(Attachment.objects.visible_to(user).filter(failure=found).order_by("pk"))
    concurrences = list(Concurrence.objects.visible_to(user).filter(failure=found))
    concurrence = next((each for each in concurrences if not each.withdrawn), None)
    records = [each.uid for each in (found, *attachments, *concurrences)]
    changes = Change.objects.visible_to(user).filter(subject=found.unit.uid, record__in=records)
    context = {
        "failure": found,
        "unit": found.unit,
        "counts": found.standing == COUNTS,
        "standing": in_words(found.standing),
        "can_edit": user.can_edit(found.unit.utility_id),
        "details": details,
        "groups": shown_groups(found, details),
        "attachments": attachments,
        "concurrence": concurrence,
        "view": concurrence and {cell.item.name: cell.text for cell in shown_groups(concurrence, details)[0][1]},
        "why_not_invite": why_not_invite(found),
        "history": history_entries(changes.select_related("user")),
    }
    return render(request, "failures/failure.html", context)


class PickTable(UnitTable):
    serial = Column(
        "Serial",
        order_by="serial_key",
        empty_values=(),
        linkify=lambda record: reverse("failure_new", args=[record.uid]),
    )


@require_safe
def pick_unit(request: Request) -> HttpResponse:
    """Form 2 starts from a unit."""
    require(request.user.enters_forms, READ_ONLY)
    filters = UnitFilter(request.GET, listed_units(request.user), request=request)
    return list_page(request, "failures/pick.html", filters, PickTable)


class Report(AddToUnit):
    model = Failure
    title = "Form 2: report a failure or defect"

    def context(self) -> dict[str, Any]:
        assert self.unit is not None
        return {"form2_for": listed_units(self.request.user).get(pk=self.unit.pk)}


class CorrectReport(Correct):
    def page(self, form: ItemForm, status: int = 200, **more: Any) -> HttpResponse:
        if self.record and Concurrence.objects.filter(failure=self.record.pk, withdrawn=False).exists():
            form.fields[
                "agreed"
            ].help_text = "This follows the manufacturer’s answer. Changing the causes asks it again."
        return super().page(form, status, **more)

    def context(self) -> dict[str, Any]:
        assert self.record is not None
        return {"form2_for": listing.listed_failures(self.request.user).get(pk=self.record.pk)}
