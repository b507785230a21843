"""Saved reports: a name for a report and its parameters. Whoever runs one sees it through their own eyes."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from core.views import require
from participants.http import Request
from participants.models import Role, User
from records.views import refused
from reports.catalogue import CATALOGUE
from reports.models import SavedReport
from tabular.words import tidy


def can_save(user: User) -> bool:
    return user.role != Role.VIEWER


class SaveForm(forms.Form):
    name = forms.CharField(label="Name", max_length=80, help_text="Saving under a name of yours replaces that report.")
    shared = forms.BooleanField(required=False)

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["shared"].label = f"Share it with {user.organisation or 'the pool’s staff'}"

    def clean_name(self) -> str:
        name = tidy(self.cleaned_data["name"])
        if not name or name in CATALOGUE:
            raise forms.ValidationError("Choose a name that is not one of the built-in reports’.")
        return name


@require_safe
def index(request: Request) -> HttpResponse:
    return render(
        request, "reports/index.html", {"saved": SavedReport.objects.visible_to(request.user).select_related("owner")}
    )


@require_POST
def save(request: Request, name: str) -> HttpResponse:
    """The parameters are in the URL, as on the report's page."""
    user = request.user
    if name not in CATALOGUE:
        raise Http404
    require(can_save(user), "A viewer can bookmark a report, but not save one.")
    parameters, form = CATALOGUE[name].form(user, request.GET.dict()), SaveForm(user, request.POST)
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
    found = get_object_or_404(SavedReport.objects.visible_to(request.user), uid=uid)
    require(
        found.owner == request.user or request.user.can_manage(found.owner.organisation),
        "Only its owner or a manager can delete it.",
    )
    found.delete()
    messages.success(request, f"“{found.name}” is deleted.")
    return redirect("reports")
