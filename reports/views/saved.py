"""Views for saved reports: named sets of parameters. Each runs with the permissions of the user who opens it."""

from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from core.views import require
from participants.http import Request
from participants.models import Role, User
from records.views import refused
from reports.catalogue import CATALOGUE
from reports.forms import SaveReportForm
from reports.models import SavedReport


def can_save(user: User) -> bool:
    return user.role != Role.VIEWER


@require_safe
def index(request: Request) -> HttpResponse:
    return render(
        request, "reports/index.html", {"saved": SavedReport.objects.visible_to(request.user).select_related("owner")}
    )


@require_POST
def save(request: Request, name: str) -> HttpResponse:
    """Save a report under a name. Its parameters are in the URL, as on the report's page."""
    user = request.user
    if name not in CATALOGUE or not CATALOGUE[name].is_open_to(user):
        raise Http404
    require(can_save(user), "A viewer can bookmark a report, but not save one.")
    parameters = CATALOGUE[name].form(user, request.GET.dict())
    form = SaveReportForm(user, request.POST, reserved_names=CATALOGUE)
    draft = SavedReport(
        report=name, parameters={key: text for key, text in request.GET.dict().items() if key in parameters.fields}
    )
    if errors := [*form.errors.values(), *parameters.errors.values()]:
        return refused(request, "Not saved", errors[0][0], draft)
    values = {"report": name, "parameters": draft.parameters, "shared": form.cleaned_data["shared"]}
    SavedReport.objects.update_or_create(owner=user, name=form.cleaned_data["name"], defaults=values)
    messages.success(request, f"Saved as “{form.cleaned_data['name']}”. It is listed under Reports.")
    return redirect(draft)


@require_POST
def delete(request: Request, uid: UUID) -> HttpResponse:
    saved = get_object_or_404(SavedReport.objects.visible_to(request.user), uid=uid)
    require(
        saved.owner == request.user or request.user.can_manage(saved.owner.organisation),
        "Only its owner or a manager can delete it.",
    )
    saved.delete()
    messages.success(request, f"“{saved.name}” is deleted.")
    return redirect("reports")
