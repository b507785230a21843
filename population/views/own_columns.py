"""The form for one record's own columns."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from population.dossier import Dossier, read_dossiers
from population.models import Installation, Unit
from population.own_columns import columns_of
from population.registry import record_types
from population.views.generic import RecordFormView
from records.extras import OWN, OwnText, heading_problem, own_item
from records.forms import ItemForm
from records.items import Group, Item, Layout
from records.models import Record

ANOTHER = Group(
    "Add a column",
    (
        Item("new_heading", "", "Heading", OwnText(), "Such as Region or Owner."),
        Item("new_text", "", "Text", OwnText()),
    ),
)


class OwnColumnsView(RecordFormView):
    """Edits those of the unit, or of the record of it that `?record=` names."""

    title = "Own columns"

    def get_object(self) -> Any:
        user = self.request.user
        owner = get_object_or_404(Unit.objects.visible_to(user), uid=self.kwargs["uid"])
        if (uid := self.request.GET.get("record", str(owner.uid))) != str(owner.uid) and not user.at_maker:
            dossier = read_dossiers([owner])[0]
            models = (kind.model for kind in record_types() if kind.model is not Installation)
            others = [record for model in models for record in dossier.live(model) if str(record.uid) == uid]
            if not others:
                raise Http404
            owner = others[0]
        self.model = type(owner)
        return owner

    def get_layouts(self) -> Sequence[Layout]:
        columns = columns_of(self.request.user, self.model, utility=self.unit.utility_id)
        known = Group(
            "Your columns", tuple(own_item(column.heading) for column in columns), "No manufacturer sees these."
        )
        return [Layout((known, ANOTHER) if columns else (ANOTHER,))]

    def get_initial(self) -> dict[str, str]:
        return self.object.extras()

    def form_valid(self, form: ItemForm) -> HttpResponse:
        heading = form.cleaned_data["new_heading"]
        text = form.cleaned_data["new_text"]
        if (heading or text) and (problem := heading_problem(heading)):
            form.add_error("new_heading", problem)
        elif heading and not text:
            form.add_error("new_text", "Give this record’s text. A column exists only while some record has one.")
        return self.form_invalid(form) if form.errors else super().form_valid(form)

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        dossier = self.open_dossier()
        data = form.cleaned_data
        record = dossier.find(self.object.uid, self.model)
        values = {name: data[name] for name in form.items if name.startswith(OWN)}
        if data["new_heading"]:
            values[OWN + data["new_heading"]] = data["new_text"]
        dossier.put(record, values, data["version"])
        return dossier, record
