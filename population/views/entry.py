"""The pages that fill in a form. They share one way of saving, and of not losing what was typed."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import OperationalError, transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views import View

from participants.http import Request, require
from participants.models import Organisation
from participants.trouble import BUSY, diagnose
from population.dossier import Dossier, open_dossiers
from population.identity import PENDING_NOTICE, with_maker
from population.models import Installation, Unit
from population.writing import Saved, save
from records.forms import ItemForm
from records.items import Layout
from records.models import Record
from records.problems import RefusedError, StaleError, UnconfirmedError
from records.stale import merged_form

MOST_SUGGESTIONS = 1000
READ_ONLY = "Your role can read these records but not change them."


class Entry(View):
    """Subclasses say what the page starts from (`find`, `written`) and what saving it changes (`edit`)."""

    request: Request
    model: Any = None
    title = ""
    template = "records/form.html"
    done = "Saved."
    unit: Unit | None = None
    # The record being corrected, as against a new one.
    record: Record | None = None

    def find(self, **route: UUID) -> None:
        """Look up what the URL names, or raise Http404."""

    def layouts(self) -> Sequence[Layout]:
        return [self.model.layout]

    def written(self) -> Mapping[str, str]:
        return self.record.snapshot() if self.record else {}

    def edit(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        raise NotImplementedError

    def source(self) -> str:
        return ""

    def after_save(self, dossier: Dossier) -> None:
        """More to do in the same transaction."""

    def dispatch(self, request: Any, *args: Any, **route: Any) -> Any:
        self.find(**route)
        self.check_role()
        return super().dispatch(request)

    def check_role(self) -> None:
        user = self.request.user
        require(user.can_edit(self.unit.utility_id) if self.unit else user.enters_forms, READ_ONLY)

    def get(self, request: Request) -> HttpResponse:
        return self.page(self.form(None))

    def post(self, request: Request) -> HttpResponse:
        form = self.form(request.POST)
        if not form.is_valid():
            return self.page(form, 400)
        uid = form.entry_uid(request.user.uid)
        record = None
        try:
            with transaction.atomic():
                dossier, record = self.edit(form, uid)
                saved = save(request.user, [dossier], source=self.source(), confirm=form.confirms)
                self.after_save(dossier)
        except StaleError as stale:
            return self.after_stale(form, stale.record)
        except RefusedError as refusal:
            if twin := self.model.objects.visible_to(request.user).filter(uid=uid, withdrawn=False).first():
                return redirect(twin)
            if isinstance(refusal, UnconfirmedError):
                form.doubts = refusal.problems
                return self.page(form)
            form.show_problems(refusal.problems, record or refusal.problems[0].record)
            return self.page(form, 400)
        except OperationalError as error:
            if diagnose(error) is not BUSY:
                raise
            form.add_error(None, f"{BUSY.title}. {BUSY.advice}")
            return self.page(form, BUSY.status)
        announce(request, saved, self.done)
        return redirect(record)

    def after_stale(self, form: ItemForm, current: Record) -> HttpResponse:
        assert self.unit is not None
        again, missed = merged_form(form, current, self.request.user, self.unit.uid)
        return self.page(again, 409, stale=True, missed=missed)

    def version(self) -> int | None:
        return self.record.version if self.record else None

    def form(self, data: Mapping[str, Any] | None) -> ItemForm:
        return ItemForm(
            self.layouts(), data, written=self.written(), version=self.version(), suggestions=self.suggestions()
        )

    def suggestions(self) -> dict[str, Sequence[str]]:
        user = self.request.user
        found: dict[str, Any] = {}
        if any("manufacturer" in layout for layout in self.layouts()):
            found["manufacturer"] = Organisation.objects.visible_to(user).makers().values_list("name", flat=True)
        if any("station" in layout for layout in self.layouts()):
            installations = Installation.objects.visible_to(user).exclude(station="").order_by("station")
            if self.unit:
                installations = installations.filter(unit__utility=self.unit.utility_id)
            found["station"] = installations.values_list("station", flat=True).distinct()
        # Left unread until a page shows them, so that a save does not pay for them.
        return {name: words[:MOST_SUGGESTIONS] for name, words in found.items()}

    def page(self, form: ItemForm, status: int = 200, **more: Any) -> HttpResponse:
        context = {"form": form, "title": self.title, "unit": self.unit, "back": self.record or self.unit, **more}
        return render(self.request, self.template, context | self.context(), status=status)

    def context(self) -> dict[str, Any]:
        return {}

    def open(self) -> Dossier:
        assert self.unit is not None
        return open_dossiers([self.unit.pk])[0]


class AddToUnit(Entry):
    """A new record of a known unit."""

    def find(self, **route: UUID) -> None:
        self.unit = get_object_or_404(Unit.objects.visible_to(self.request.user), uid=route["uid"])

    def edit(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        dossier = self.open()
        return dossier, dossier.add(self.model, form.values(self.model.layout), new_uid)


class Correct(Entry):
    """A change to a unit or to one of its records."""

    def find(self, **route: UUID) -> None:
        self.record, self.unit = find_record(self.request, self.model, route["uid"])

    def form(self, data: Mapping[str, Any] | None) -> ItemForm:
        form = super().form(data)
        for item in (item for item in self.model.layout if self.record and not self.record.needs(item)):
            if item.required:
                form.fields[item.name].required = False
        return form

    def edit(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        assert self.record is not None
        dossier = self.open()
        record = dossier.find(self.record.uid)
        dossier.put(record, with_maker(form.values(self.layouts()[0])), form.cleaned_data["version"])
        return dossier, record


def find_record(request: Request, model: Any, uid: UUID) -> tuple[Any, Unit]:
    record = get_object_or_404(model.objects.visible_to(request.user), uid=uid)
    return record, record if isinstance(record, Unit) else record.unit


def announce(request: Request, saved: Saved, done: str, *, doubts: bool = False) -> None:
    messages.success(request, done if saved.counts else "Nothing was changed.")
    if saved.pending:
        messages.warning(request, PENDING_NOTICE)
    for doubt in saved.doubts if doubts else ():
        messages.warning(request, doubt.message)


def refused(request: Request, title: str, reason: object, record: Any, status: int = 400) -> HttpResponse:
    """The answer to a button, as against a form, whose action could not be done."""
    context = {"title": title, "reason": reason, "back": record.get_absolute_url()}
    return render(request, "records/refused.html", context, status=409 if isinstance(reason, StaleError) else status)
