"""Form 1: a new unit, a removal, and a re-entry."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.shortcuts import get_object_or_404

from participants.models import Organisation
from population.dossier import Dossier, read_dossiers
from population.layouts import LEAVING, REMOVAL, SECTION_I, SECTIONS_II_AND_III
from population.models import Installation, Unit
from population.views.entry import AddToUnit, Correct, Entry, with_maker
from records.forms import ItemForm
from records.items import Layout
from records.models import Record

# A sister unit has the same design, but its own identity and fortunes.
NOT_COPIED = ("serial", "manufactured", "overloaded", "spare")


class NewUnit(Entry):
    model = Unit
    title = "Form 1: new transformer"
    sister: Unit | None = None

    def find(self, **route: UUID) -> None:
        if route:
            self.sister = get_object_or_404(Unit.objects.visible_to(self.request.user), uid=route["uid"])

    def layouts(self) -> Sequence[Layout]:
        return [SECTION_I, SECTIONS_II_AND_III]

    def written(self) -> Mapping[str, str]:
        copied = self.sister.snapshot() if self.sister else {}
        return {name: text for name, text in copied.items() if name not in NOT_COPIED}

    def form(self, data: Mapping[str, Any] | None) -> ItemForm:
        form = super().form(data)
        if self.request.user.organisation is None:
            form.fields["utility"] = forms.ModelChoiceField(
                Organisation.objects.visible_to(self.request.user).utilities(),
                to_field_name="uid",
                label="(22) User",
                help_text="The utility that owns it.",
                initial=self.sister and self.sister.utility.uid,
            )
        return form

    def context(self) -> dict[str, Any]:
        return {"sister": self.sister, "owner": self.request.user.organisation}

    def edit(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        utility = self.request.user.organisation or form.cleaned_data["utility"]
        dossier = Dossier.new(utility, with_maker(form.values(SECTION_I)), new_uid)
        if any((installation := form.values(SECTIONS_II_AND_III)).values()):
            dossier.add(Installation, installation)
        return dossier, dossier.unit


class Remove(Correct):
    model = Installation
    title = "Form 1: remove from service"

    def layouts(self) -> Sequence[Layout]:
        return [REMOVAL]


class Install(AddToUnit):
    """Another Form 1 for a unit that is returned to service or moved (6.5.29)."""

    model = Installation
    title = "Form 1: new installation"
    # The installation that the unit is still in, which a move ends.
    leaving: UUID | None = None

    def find(self, **route: UUID) -> None:
        super().find(**route)
        assert self.unit is not None
        dossier = read_dossiers([self.unit])[0]
        self.leaving = next((dossier.find(key).uid for key, end in dossier.ledger.ends.items() if end is None), None)

    def layouts(self) -> Sequence[Layout]:
        return [LEAVING, SECTIONS_II_AND_III] if self.leaving else [SECTIONS_II_AND_III]

    def edit(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        dossier, installation = super().edit(form, new_uid)
        if self.leaving and (left := form.cleaned_data["left"]) and not dossier.find(self.leaving).removed:
            dossier.put(dossier.find(self.leaving), {"removed": left})
        return dossier, installation
