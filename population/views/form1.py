"""Form 1: a new unit, a removal, and a re-entry."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from participants.history import history_entries
from participants.models import Change, Organisation
from population.dossier import Dossier, read_dossiers
from population.identity import with_maker
from population.layouts import LEAVING, NEW_SECTION_I, NEW_SECTIONS_II_AND_III, REMOVAL
from population.models import Installation, Unit
from population.models.installation import ASSUMED_MARKS
from population.views.generic import RecordCreateView, RecordFormView, RecordUpdateView
from records.exceptions import StaleError
from records.forms import ItemForm
from records.items import Layout
from records.models import Record

# A sister unit has the same design, but its own identity and fortunes.
NOT_COPIED = ("serial", "manufactured", "overloaded", "spare", "assumed")


def from_form_1(utility: Organisation, form: ItemForm, uid: UUID) -> Dossier:
    dossier = Dossier.new(utility, with_maker(form.values(NEW_SECTION_I)), uid)
    if any((installation := form.values(NEW_SECTIONS_II_AND_III)).values()):
        dossier.add(Installation, installation)
    return dossier


class UnitCreateView(RecordFormView):
    model = Unit
    title = "Form 1: new transformer"

    @cached_property
    def sister(self) -> Unit | None:
        """The unit that this one is copied from, if the URL names one."""
        uid = self.kwargs.get("uid")
        return get_object_or_404(Unit.objects.visible_to(self.request.user), uid=uid) if uid else None

    def check_permission(self) -> None:
        # The sister is looked up first, so that another's unit is a 404 for every role.
        _ = self.sister
        super().check_permission()

    def get_layouts(self) -> Sequence[Layout]:
        return [NEW_SECTION_I, NEW_SECTIONS_II_AND_III]

    def get_initial(self) -> dict[str, str]:
        copied = self.sister.snapshot() if self.sister else {}
        return {name: text for name, text in copied.items() if name not in NOT_COPIED}

    def get_form(self, form_class: Any = None) -> ItemForm:
        form = super().get_form()
        if self.request.user.organisation is None:
            form.fields["utility"] = forms.ModelChoiceField(
                Organisation.objects.visible_to(self.request.user).utilities(),
                to_field_name="uid",
                label="(22) User",
                help_text="The utility that owns it.",
                initial=self.sister and self.sister.utility.uid,
            )
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "sister": self.sister,
            "is_form_1": True,
            "owner": self.request.user.organisation,
        }

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        utility = self.request.user.organisation or form.cleaned_data["utility"]
        dossier = from_form_1(utility, form, new_uid)
        return dossier, dossier.unit


class InstallationUpdateView(RecordUpdateView):
    title = "Form 1: edit installation"

    def get_values(self, form: ItemForm) -> dict[str, Any]:
        """A date that is typed over an assumed one is real, even if its box is left ticked."""
        values = super().get_values(form)
        for name, mark in ASSUMED_MARKS.items():
            if values[name] != getattr(self.object, name):
                values[mark] = False
        return values


class InstallationRemoveView(RecordUpdateView):
    model = Installation
    title = "Form 1: remove from service"

    def get_layouts(self) -> Sequence[Layout]:
        return [REMOVAL]


class InstallationCreateView(RecordCreateView):
    """Another Form 1 for a unit that is returned to service or moved (6.5.29). It also ends the stay before."""

    model = Installation
    title = "Form 1: new installation"

    @cached_property
    def dossier(self) -> Dossier:
        return read_dossiers([self.unit])[0]

    def get_layouts(self) -> Sequence[Layout]:
        return [LEAVING, NEW_SECTIONS_II_AND_III] if _unremoved(self.dossier) else [NEW_SECTIONS_II_AND_III]

    def get_initial(self) -> dict[str, str]:
        leaving = _unremoved(self.dossier)
        return {"left": str(self.dossier.ledger.ends[leaving.uid] or "")} if leaving else {}

    def get_version(self) -> int:
        return _installations_version(self.dossier)

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        dossier = self.open_dossier()
        if twin := dossier.find(new_uid, Installation):
            return dossier, twin
        if form.cleaned_data["version"] != _installations_version(dossier):
            raise StaleError(dossier.unit)
        if (leaving := _unremoved(dossier)) and (left := form.cleaned_data["left"]):
            dossier.put(leaving, {"removed": left})
        return dossier, dossier.add(Installation, form.values(NEW_SECTIONS_II_AND_III), new_uid)

    def form_stale(self, form: ItemForm, current: Record) -> HttpResponse:
        del self.dossier
        changes = Change.objects.visible_to(self.request.user).filter(
            subject=current.uid, record_type="population.installation"
        )
        missed = history_entries(changes[: max(1, self.get_version() - form.cleaned_data["version"])])
        again = ItemForm(
            self.get_layouts(), None, written=form.written(), version=self.get_version(), suggestions=form.suggestions
        )
        return self.render_form(again, 409, stale=True, missed=missed)


def _unremoved(dossier: Dossier) -> Installation | None:
    return next((stay for stay in dossier.installations if stay.in_service and not stay.removed), None)


def _installations_version(dossier: Dossier) -> int:
    """It grows by one with each change to any of the unit's installations."""
    return sum(stay.version for stay in dossier.of_kind(Installation))
