from dataclasses import replace
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from core.views import READ_ONLY, require
from failures.count_status import COUNTS, in_words
from failures.failure_panels import failure_panels
from failures.models import Attachment, Concurrence, Failure, UnitReplacement
from failures.replacing import failures_in_place, why_not_replace
from failures.views.concurrence import why_not_invite
from participants.history import history_entries
from participants.http import Request
from participants.models import Change, User
from population.dossier import read_dossiers
from population.filters import UnitFilter
from population.kept_cells import cells_of
from population.models import Unit
from population.unit_table import UnitTable
from population.views.generic import RecordCreateView, RecordUpdateView
from records.display import DisplayValue, shown_groups
from records.items import Group
from records.tables import Column
from records.views import list_page


@require_safe
def failure(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    report: Any = get_object_or_404(Failure.objects.for_list(user), uid=uid)
    details = report.shows_details_to(user)
    attachments = list(
        Attachment.objects.visible_to(user).filter(failure=report).select_related("maker").order_by("pk")
    )
    concurrences = list(Concurrence.objects.visible_to(user).filter(failure=report))
    concurrence = next((view for view in concurrences if not view.withdrawn), None)
    records = [record.uid for record in (report, *attachments, *concurrences)]
    changes = Change.objects.visible_to(user).filter(subject=report.unit.uid, record__in=records)
    context = {
        "failure": report,
        "unit": report.unit,
        "counts": report.count_status == COUNTS,
        "count_status": in_words(report.count_status),
        "can_edit": user.can_edit(report.unit.utility_id),
        # Whether the station and user ID are shown. Sharing one report does not share those.
        "details": user.sees_details_of(report.unit.utility),
        "shared": details,
        "groups": _groups(report, details),
        "attachments": [(attachment, attachment.may_be_saved_by(user)) for attachment in attachments],
        "kept_cells": cells_of([report], user),
        "concurrence": concurrence,
        "view": concurrence and {cell.item.name: cell.text for cell in shown_groups(concurrence, details)[0][1]},
        "why_not_invite": why_not_invite(report),
        "panels": failure_panels(),
        **_replacing(report, user),
        "history": history_entries(changes.select_related("user")),
    }
    return render(request, "failures/failure.html", context)


def _replacing(failure: Failure, user: User) -> dict[str, Any]:
    """The replacement that followed this report, or whether one can still be recorded."""
    if failure.withdrawn or not user.can_edit(failure.unit.utility_id):
        return {}
    if replacement := UnitReplacement.objects.visible_to(user).with_units().filter(failure=failure).first():
        return {"replacement": replacement}
    dossier = read_dossiers([failure.unit])[0]
    return {"replaceable": failure in failures_in_place(dossier) and not why_not_replace(dossier)}


def _groups(failure: Failure, details: bool) -> list[tuple[Group, list[DisplayValue]]]:
    """The report's items, with item 16 saying whose word it is."""

    def attributed(cell: DisplayValue) -> DisplayValue:
        is_item_16 = cell.item.name == "agreed" and cell.text
        return replace(cell, text=f"{cell.text} ({failure.whose_word})") if is_item_16 else cell

    return [(group, list(map(attributed, cells))) for group, cells in shown_groups(failure, details)]


class PickTable(UnitTable):
    links_stations = False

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
    filters = UnitFilter(request.GET, Unit.objects.for_list(request.user), request=request)
    return list_page(request, "failures/pick.html", filters, PickTable)


class FailureCreateView(RecordCreateView):
    model = Failure
    template_name = "failures/form2.html"
    title = "Form 2: report a failure or defect"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "form2_for": Unit.objects.for_list(self.request.user).get(pk=self.unit.pk)
        }


class FailureUpdateView(RecordUpdateView):
    template_name = "failures/form2.html"
    title = "Form 2: edit report"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        if Concurrence.objects.filter(failure=self.object, withdrawn=False).exists():
            agreed = context["form"].fields["agreed"]
            agreed.help_text = "This follows the manufacturer’s answer. Changing the causes asks it again."
        return context | {"form2_for": Failure.objects.for_list(self.request.user).get(pk=self.object.pk)}
