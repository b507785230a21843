"""The view that shows and changes a utility's oil limits."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from core.views import READ_ONLY, posted, require
from participants.history import history_entries
from participants.http import Request
from participants.models import Change, Organisation
from planning.oil.layouts import DEFAULTS, LIMITS
from planning.oil.limit_forms import LimitsForm
from planning.oil.models import OilLimits
from planning.oil.standings import save_limits
from records.edit_conflicts import merged_form
from records.forms import ItemForm


@require_http_methods(["GET", "HEAD", "POST"])
def limits(request: Request, uid: UUID) -> HttpResponse:
    user, status = request.user, 200
    if user.at_maker:
        raise Http404
    utility = get_object_or_404(Organisation.objects.visible_to(user).utilities(), uid=uid)
    stored, can_edit = OilLimits.of(utility, user), user.can_edit(utility.pk)
    require(can_edit or request.method != "POST", READ_ONLY)
    context: dict[str, Any] = {"title": "Oil limits", "utility": utility, "can_edit": can_edit}
    context["back"] = {"get_absolute_url": reverse("oil_watch") + f"?utility={utility.uid}" * user.sees_all}
    form: ItemForm = LimitsForm([LIMITS], posted(request), written=stored.given, version=stored.version)
    if form.is_valid():
        if (newer := save_limits(user, utility, form.written(), form.cleaned_data["version"])) is None:
            messages.success(request, "Saved. Every unit’s oil is judged by these limits.")
            return redirect(stored)
        form, missed = merged_form(form, newer, user, newer.uid)
        context, status = context | {"stale": True, "missed": missed}, 409
    elif form.is_bound:
        status = 400
    for item in LIMITS:
        field = form.fields[item.name]
        field.widget.attrs["placeholder"] = item.value_type.write(DEFAULTS.get(item.name)) or "No limit"
        field.disabled = not can_edit
    changes = Change.objects.visible_to(user).filter(subject=stored.uid).select_related("user")
    context |= {"form": form, "history": history_entries(changes)}
    return render(request, "oil/limits.html", context, status=status)
