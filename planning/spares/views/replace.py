"""The page "Replace this unit". It stands here because the spares groups say which spares fit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from core.views import posted
from failures.choices import Disposition
from failures.models import Failure, UnitReplacement
from failures.replacing import DISPOSITIONS, SPARE_IS_GONE, Fate, failures_in_place, replace_unit, why_not_replace
from failures.views.replacements import DATES, ReplacementFormView
from planning.spares.candidates import Candidate, candidates_for
from population.dossier import Dossier, open_dossiers, read_dossiers
from population.models import Installation, Unit
from records.exceptions import Problem, StaleError
from records.forms import ItemForm
from records.items import Group, Layout

NEW = "new"
NO_FAILURE = "none"
# These follow from the position, so the old unit's are offered. Nothing that its maker chose is.
COPIED = ("h_kv", "x_kv", "y_kv", "h_kv_line_to_line", "phases", "mva", "type", "application")
ASKED = ("manufacturer", "serial", "manufactured", "h_kv", "x_kv", "y_kv", "mva", "phases", "ltc_type")
NEW_UNIT = Layout(
    (
        Group(
            "The new unit",
            tuple(replace(Unit.layout[name], required=False) for name in dict.fromkeys((*ASKED, *COPIED))),
            "It needs a manufacturer and a serial. The ratings are the old unit’s: check them against its nameplate.",
        ),
    )
)


class ReplaceForm(ItemForm):
    successor = forms.ChoiceField(
        label="What takes its place",
        error_messages={"invalid_choice": SPARE_IS_GONE, "required": "Choose a spare or a new unit."},
    )
    fate = forms.ChoiceField(label="What became of the old unit", choices=Fate.choices, widget=forms.RadioSelect)
    failure = forms.ChoiceField(
        label="Why it was replaced",
        help_text="The Form 2 gets its days to replace from the dates below, and a disposition if it has none.",
    )

    def offer(self, candidates: Sequence[Candidate], failures: Sequence[Failure]) -> None:
        self.candidates = {str(candidate.unit.uid): candidate for candidate in candidates}
        self.failures = {str(failure.uid): failure for failure in failures}
        fields: Any = self.fields
        fields["successor"].choices = [(choice, choice) for choice in (*self.candidates, NEW)]
        reports = [(uid, f"{failure.short_reason}, {failure.shown_date}") for uid, failure in self.failures.items()]
        fields["failure"].choices = [("", "—"), *reports, (NO_FAILURE, "Not because of a failure on record")]
        fields["failure"].required = bool(failures)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("successor") != NEW:
            # The new unit's boxes are hidden then, so their errors could not be mended.
            for name in NEW_UNIT.items:
                self.errors.pop(name, None)
        return data


class ReplaceUnitView(ReplacementFormView):
    template_name = "spares/replace.html"
    title = "Replace this unit"

    def get_unit(self) -> Unit:
        return get_object_or_404(Unit.objects.visible_to(self.request.user), uid=self.kwargs["uid"])

    @cached_property
    def dossier(self) -> Dossier:
        return read_dossiers([self.unit])[0]

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if reason := why_not_replace(self.dossier):
            messages.error(request, reason)
            return redirect(self.unit)
        return super().get(request, *args, **kwargs)

    def post(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self.get_form()
        is_valid = form.is_valid()
        if "page" in form.cleaned_data:
            sent_before = UnitReplacement.objects.filter(uid=form.entry_uid(request.user.uid)).first()
            if sent_before:
                return redirect(sent_before.new_unit)
        if reason := why_not_replace(self.dossier):
            form.add_error(None, reason)
            return self.render_form(form, 409)
        return self.form_valid(form) if is_valid else self.form_invalid(form)

    def get_layouts(self) -> Sequence[Layout]:
        return [NEW_UNIT, DATES]

    def get_version(self) -> int:
        """It grows with each change to the unit, its installations or its Form 2 reports."""
        records = [self.dossier.unit, *self.dossier.of_kind(Installation), *self.dossier.of_kind(Failure)]
        return sum(record.version for record in records)

    def get_form(self, form_class: Any = None) -> ReplaceForm:
        written = {name: text for name, text in self.unit.snapshot().items() if name in COPIED}
        form = ReplaceForm(
            self.get_layouts(),
            posted(self.request),
            written=written,
            version=self.get_version(),
            suggestions=self.get_suggestions(),
        )
        candidates = [] if self.unit.withdrawn else candidates_for(self.unit, self.request.user)
        form.offer(candidates, failures_in_place(self.dossier))
        form.initial.update(self._on_record(form.failures))
        if not candidates:
            form.initial["successor"] = NEW
        return form

    def _on_record(self, failures: Mapping[str, Failure]) -> dict[str, str]:
        """The answers that the records already give: the Form 2, what became of the unit, and when it left."""
        ending = next((failure for failure in failures.values() if failure.ends_service), None)
        failure = failures.get(self.request.GET.get("failure", ""), ending)
        answers = {}
        if failure:
            answers["failure"] = str(failure.uid)
            answers["removed"] = str(failure.failure_date)
        for fate, disposition in DISPOSITIONS.items():
            if failure and failure.disposition == disposition and disposition != Disposition.REPAIRED:
                answers["fate"] = fate.value
        leaving = self.dossier.latest_installation
        if leaving and leaving.removed and not leaving.removed_assumed:
            answers["removed"] = str(leaving.removed)
        return answers

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        candidates = context["form"].candidates.values()
        return context | {
            "fitting": [candidate for candidate in candidates if not candidate.shortcomings],
            "unfit": [candidate for candidate in candidates if candidate.shortcomings],
            "chosen": context["form"].candidates.get(context["form"]["successor"].value()),
        }

    def carry_out(self, form: Any) -> UnitReplacement:
        candidate = form.candidates.get(form.cleaned_data["successor"])
        keys = [self.unit.pk, candidate.unit.pk] if candidate else [self.unit.pk]
        self.dossier = next(dossier for dossier in open_dossiers(keys) if dossier.unit.pk == self.unit.pk)
        if form.cleaned_data["version"] != self.get_version():
            raise StaleError(self.unit)
        doubts = []
        if candidate and candidate.shortcomings:
            message = f"{candidate.unit} does not fit. {' '.join(candidate.shortcomings)}"
            doubts.append(Problem(candidate.unit, None, message))
        return replace_unit(
            self.request.user,
            self.unit,
            candidate.unit if candidate else form.values(NEW_UNIT),
            **form.values(DATES),
            fate=Fate(form.cleaned_data["fate"]),
            failure=form.failures.get(form.cleaned_data["failure"]),
            confirm=form.confirms,
            warnings=doubts,
            uid=form.entry_uid(self.request.user.uid),
        )
