"""Views that open, change and close an action, and that choose its unit."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_safe

from core.views import READ_ONLY, require
from participants.http import Request
from participants.models import User
from planning.actions.models import Action
from planning.actions.origins import Source, origin_items, source_of
from planning.mechanisms.models import Row
from population.dossier import Dossier
from population.filters import UnitFilter
from population.models import Unit
from population.unit_table import UnitTable
from population.views.generic import RecordCreateView, RecordFormView, RecordUpdateView
from records.forms import ItemForm
from records.items import Layout
from records.models import Record
from records.views import list_page

TO_DO, ENDING, _ = Action.layout.groups
USUAL_DAYS = 30


class ActionFormView(RecordFormView):
    """Offers the utility's members for "Who", and says where the action came from."""

    template_name = "actions/form.html"

    @cached_property
    def source(self) -> Source | None:
        return source_of(self.object, self.request.user)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        form = context["form"]
        if who := form.fields.get("assigned_to"):
            members = User.objects.filter(organisation=self.unit.utility_id, is_active=True)
            names = {name: name for name in members.values_list("username", flat=True)}
            if self.object and self.object.assigned_to:
                names.setdefault(self.object.assigned_to, f"{self.object.assigned_to} (has left)")
            who.widget = forms.Select(choices=[("", "Nobody yet"), *names.items()])
        return context | {"source": self.source, "action": self.object}


class ActionCreateView(ActionFormView, RecordCreateView):
    title = "Add an action"
    success_message = "The action is open."

    @cached_property
    def origin(self) -> dict[str, Any]:
        return origin_items(self.request.GET, self.unit)

    @cached_property
    def source(self) -> Source | None:
        return source_of(Action(unit=self.unit, **self.origin), self.request.user)

    def get_layouts(self) -> Sequence[Layout]:
        return [Layout((TO_DO,))]

    def get_initial(self) -> dict[str, str]:
        user = self.request.user
        today = timezone.localdate()
        return {
            "what": self.source.suggestion if self.source else "",
            "assigned_to": user.username if user.at_utility else "",
            "due": str(today + timedelta(USUAL_DAYS)),
            "opened": str(today),
        }

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        dossier = self.open_dossier()
        return dossier, dossier.add(Action, form.values(self.get_layouts()[0]) | self.origin, new_uid)


class ActionUpdateView(ActionFormView, RecordUpdateView):
    def get_layouts(self) -> Sequence[Layout]:
        return [Layout((TO_DO, ENDING))]


class ActionCloseView(ActionFormView, RecordUpdateView):
    model = Action
    title = "Close an action"
    success_message = "The action is closed."

    def get_layouts(self) -> Sequence[Layout]:
        outcome, closed, result = ENDING.items
        needed = (replace(outcome, required=True, help=""), replace(closed, required=True))
        return [Layout((replace(ENDING, items=(*needed, result)),))]

    def get_initial(self) -> dict[str, str]:
        return {"outcome": "done", "closed": str(timezone.localdate())} | super().get_initial()


@require_safe
def pick_unit(request: Request, uid: UUID) -> HttpResponse:
    """List the units on which an FMEA row can start an action."""
    row = get_object_or_404(Row.objects.visible_to(request.user).select_related("worksheet"), uid=uid)
    require(request.user.can_edit(row.worksheet.utility_id), READ_ONLY)
    units = Unit.objects.for_list(request.user).filter(utility=row.worksheet.utility_id)
    filters = UnitFilter(request.GET, units, request=request)
    return list_page(request, "actions/pick.html", filters, UnitTable, row=row, origin=f"origin=fmea&record={uid}")
