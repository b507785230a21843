"""Base views for the pages that fill in a form. They share one way of saving, and of keeping what was typed."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import OperationalError, transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html
from django.utils.text import Truncator
from django.views.generic import FormView

from core.db_errors import BUSY, diagnose
from core.views import READ_ONLY, posted, require
from participants.http import Request
from participants.models import Organisation
from population.dossier import Dossier, open_dossiers
from population.identity import PENDING_NOTICE, with_maker
from population.layouts import without_idle_assumptions
from population.models import Installation, Unit
from population.unit_names import names_of
from population.writing import Saved, save
from records.edit_conflicts import merged_form
from records.exceptions import RefusedError, StaleError, UnconfirmedError
from records.forms import ItemForm
from records.items import Layout
from records.models import Record

MAX_SUGGESTIONS = 1000


class RecordFormView(FormView):
    """A form that is saved through `population.writing`.

    A subclass says what the URL names (`get_object`, `get_unit`), what the form starts with (`get_initial`) and
    what saving it changes (`edit_dossier`).
    """

    http_method_names = ["get", "head", "post", "options"]
    template_name = "records/form.html"
    request: Request
    model: Any = None
    title = ""
    success_message = "Saved."

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        self.object = self.get_object()
        self.unit = self.get_unit()
        self.check_permission()
        return super().dispatch(request, *args, **kwargs)

    def get_object(self) -> Any:
        """The record that is being changed, or None for a new one. Raises Http404."""
        return None

    def get_unit(self) -> Any:
        """The unit that the form is about, or None for a new one. Raises Http404."""
        return self.object and self.object.unit

    def check_permission(self) -> None:
        user = self.request.user
        require(user.can_edit(self.unit.utility_id) if self.unit else user.enters_forms, READ_ONLY)

    def get_layouts(self) -> Sequence[Layout]:
        return [self.model.layout]

    def get_initial(self) -> dict[str, str]:
        """The starting values, as the text of a file's cells."""
        return self.object.snapshot() if self.object else {}

    def get_version(self) -> int | None:
        return self.object.version if self.object else None

    def get_suggestions(self) -> dict[str, Sequence[str]]:
        """Names to offer while the user types, by item."""
        user = self.request.user
        suggestions: dict[str, Any] = {}
        if any("manufacturer" in layout for layout in self.get_layouts()):
            suggestions["manufacturer"] = Organisation.objects.visible_to(user).makers().values_list("name", flat=True)
        if any("station" in layout for layout in self.get_layouts()):
            installations = Installation.objects.visible_to(user).exclude(station="").order_by("station")
            if self.unit:
                installations = installations.filter(unit__utility=self.unit.utility_id)
            suggestions["station"] = installations.values_list("station", flat=True).distinct()
        # The queries run only when a page shows them, so a save does not pay for them.
        return {name: words[:MAX_SUGGESTIONS] for name, words in suggestions.items()}

    def get_form(self, form_class: Any = None) -> ItemForm:
        return ItemForm(
            self.get_layouts(),
            posted(self.request),
            written=self.get_initial(),
            version=self.get_version(),
            suggestions=self.get_suggestions(),
        )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        defaults: dict[str, Any] = {"title": self.title, "unit": self.unit, "back": self.object or self.unit}
        if self.unit:
            units = Unit.objects.filter(pk=self.unit.pk)
            defaults["unit_name"] = names_of(units, self.request.user)[self.unit.pk]
        return super().get_context_data(**(defaults | kwargs))

    def open_dossier(self) -> Dossier:
        return open_dossiers([self.unit.pk])[0]

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        """Make the form's edits in memory. Returns the dossier, and the record to show afterwards."""
        raise NotImplementedError

    def get_source(self) -> str:
        """Where the change came from, for the history."""
        return ""

    def after_save(self, dossier: Dossier) -> None:
        """Do further work in the same transaction."""

    def form_valid(self, form: ItemForm) -> HttpResponse:
        user = self.request.user
        uid = form.entry_uid(user.uid)
        record = None
        try:
            with transaction.atomic():
                dossier, record = self.edit_dossier(form, uid)
                saved = save(user, [dossier], source=self.get_source(), confirm=form.confirms)
                self.after_save(dossier)
        except StaleError as stale:
            return self.form_stale(form, stale.record)
        except RefusedError as refusal:
            if twin := self.model.objects.visible_to(user).filter(uid=uid, withdrawn=False).first():
                return redirect(twin)
            if isinstance(refusal, UnconfirmedError):
                form.warnings = refusal.errors
                return self.render_form(form, 200)
            form.add_errors(refusal.errors, record or refusal.errors[0].record)
            return self.form_invalid(form)
        except OperationalError as error:
            if diagnose(error) is not BUSY:
                raise
            form.add_error(None, f"{BUSY.title}. {BUSY.advice}")
            return self.render_form(form, BUSY.status)
        announce(self.request, saved, self.success_message)
        return redirect(record)

    def form_invalid(self, form: ItemForm) -> HttpResponse:
        return self.render_form(form, 400)

    def form_stale(self, form: ItemForm, current: Record) -> HttpResponse:
        """Someone else saved first. Show the form again, with what was typed and what they changed."""
        again, missed = merged_form(form, current, self.request.user, self.unit.uid)
        return self.render_form(again, 409, stale=True, missed=missed)

    def render_form(self, form: ItemForm, status: int, **context: Any) -> HttpResponse:
        return self.render_to_response(self.get_context_data(form=form, **context), status=status)


class RecordCreateView(RecordFormView):
    """Adds a record to the unit that the URL names."""

    def get_unit(self) -> Unit:
        return get_object_or_404(Unit.objects.visible_to(self.request.user), uid=self.kwargs["uid"])

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        dossier = self.open_dossier()
        return dossier, dossier.add(self.model, form.values(self.model.layout), new_uid)


class RecordUpdateView(RecordFormView):
    """Changes the unit or the record that the URL names."""

    def get_object(self) -> Any:
        return get_object_or_404(self.model.objects.visible_to(self.request.user), uid=self.kwargs["uid"])

    def get_layouts(self) -> Sequence[Layout]:
        return [without_idle_assumptions(self.model.layout, self.object.snapshot())]

    def get_values(self, form: ItemForm) -> dict[str, Any]:
        return with_maker(form.values(self.get_layouts()[0]))

    def get_form(self, form_class: Any = None) -> ItemForm:
        form = super().get_form()
        for item in self.model.layout.required:
            if not self.object.is_required(item):
                form.fields[item.name].required = False
        for name, text in self.object.kept.items():
            if name in form.fields:
                form.fields[name].help_text = format_html("The file said “{}”.", Truncator(text).chars(200))
        return form

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        dossier = self.open_dossier()
        record = dossier.find(self.object.uid, self.model)
        dossier.put(record, self.get_values(form), form.cleaned_data["version"])
        return dossier, record


def announce(request: Request, saved: Saved, success_message: str, *, warnings: bool = False) -> None:
    """Tell the user, on the next page, what a save did."""
    messages.success(request, success_message if saved.counts else "Nothing was changed.")
    if saved.pending:
        messages.warning(request, PENDING_NOTICE)
    for warning in saved.warnings if warnings else ():
        messages.warning(request, warning.message)
