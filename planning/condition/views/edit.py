"""Views that record an assessment and change a utility's risk parameters."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from core.views import READ_ONLY, posted, require
from participants.history import history_entries
from participants.http import Request
from participants.models import Change, Organisation, User
from planning.condition.epri_defaults import CURVE
from planning.condition.layouts import PARAMETERS
from planning.condition.models import DEFAULTS, Assessment, Parameters
from planning.condition.views.read import page_context
from population.views.generic import RecordCreateView
from records.edit_conflicts import merged_form
from records.forms import ItemForm
from records.storage import Edit, store

FITTED = "The fitted values are filled in below. Save to use them."


class AssessmentCreateView(RecordCreateView):
    model = Assessment
    title = "Record an assessment"

    def get_initial(self) -> dict[str, str]:
        return {"assessed": timezone.localdate().isoformat()}

    def get_form(self, form_class: Any = None) -> ItemForm:
        """Build the form. An empty field shows the earlier value, which stays in force."""
        form, latest = super().get_form(), dict[str, str]()
        for earlier in Assessment.objects.visible_to(self.request.user).live().filter(unit=self.unit).order_by("at"):
            latest |= earlier.snapshot()
        for name in latest.keys() - {"assessed", "note"}:
            field: Any = form.fields[name]
            kept = f"Still {Assessment.layout[name].value_type.show(latest[name]).lower()}"
            if name == "condition":
                field.choices = [("", "No new test"), *field.choices[1:]]
            elif hasattr(field, "choices"):
                field.choices = [("", kept), *field.choices[1:]]
            else:
                field.widget.attrs["placeholder"] = kept
        return form


@require_http_methods(["GET", "HEAD", "POST"])
def parameters(request: Request, uid: UUID) -> HttpResponse:
    user, status = request.user, 200
    if user.at_maker:
        raise Http404
    utility = get_object_or_404(Organisation.objects.visible_to(user).utilities(), uid=uid)
    context, stored = page_context(request, "parameters", utility), Parameters.of(utility, user)
    context["back"] = {"get_absolute_url": (ranked := reverse("risk") + context["kept"])}
    require(context["can_edit"] or request.method != "POST", READ_ONLY)
    fitted = {
        name: request.GET[name] for name in (*CURVE, "test_strength") if name in request.GET and context["can_edit"]
    }
    form = ItemForm([PARAMETERS], posted(request), written=stored.given | fitted, version=stored.version)
    if form.is_valid():
        if (newer := _save(user, utility, form)) is None:
            messages.success(request, "Saved.")
            return redirect(ranked)
        form, missed = merged_form(form, newer, user, newer.uid)
        context, status = context | {"stale": True, "missed": missed}, 409
    elif form.is_bound:
        status = 400
    for item in PARAMETERS:
        field = form.fields[item.name]
        field.widget.attrs["placeholder"] = item.value_type.show(item.value_type.write(DEFAULTS.get(item.name)))
        field.disabled = not context["can_edit"]
    changes = Change.objects.visible_to(user).filter(subject=stored.uid).select_related("user")
    context |= {"form": form, "history": history_entries(changes), "fitted": status == 200 and fitted and FITTED}
    return render(request, "condition/parameters.html", context, status=status)


@transaction.atomic
def _save(user: User, utility: Organisation, form: ItemForm) -> Parameters | None:
    """Save the parameters and return None. On an edit conflict, save nothing and return the stored ones."""
    Organisation.objects.hold(utility)
    stored, given = Parameters.of(utility, user), {name: text for name, text in form.written().items() if text}
    if given != stored.given:
        if form.cleaned_data["version"] != stored.version:
            return stored
        edit = Edit(stored, stored.uid, utility.pk)
        stored.given, stored.version = given, stored.version or 1
        store([edit], user, "")
    return None
