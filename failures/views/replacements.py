"""A replacement's own page, where its dates are corrected or it is taken back, and what "Replace this unit" shares."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import OperationalError, transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from core.db_errors import BUSY, diagnose
from core.views import READ_ONLY, require
from failures.models import UnitReplacement
from failures.replacing import correct_dates, take_back
from participants.http import Request
from participants.models import User
from population.dossier import open_dossiers
from population.identity import PENDING_NOTICE
from population.models import Installation
from population.undo import CannotUndoError
from population.views.generic import RecordFormView
from records.exceptions import RefusedError, StaleError, UnconfirmedError
from records.forms import ItemForm, with_link
from records.items import Group, Layout

_removed = replace(Installation.layout["removed"], label="Old unit removed", required=True, help="")
_in_service = replace(Installation.layout["in_service"], label="Its successor energized", required=True, help="")
DATES = Layout((Group("Dates", (_removed, _in_service), "Give the days if you know them."),))


class ReplacementFormView(RecordFormView):
    """A form that changes two units at once. A subclass says how, in `carry_out`."""

    def carry_out(self, form: ItemForm) -> UnitReplacement:
        raise NotImplementedError

    def form_valid(self, form: ItemForm) -> HttpResponse:
        try:
            with transaction.atomic():
                replacement = self.carry_out(form)
        except StaleError:
            typed: Any = self.request.POST.copy()
            typed["version"] = self.get_version()
            form.data = typed
            return self.render_form(form, 409, stale=True)
        except UnconfirmedError as doubt:
            form.warnings = doubt.errors
            return self.render_form(form, 200)
        except RefusedError as refusal:
            for problem in refusal.errors:
                form.add_error(problem.item if problem.item in form.fields else None, with_link(problem))
            return self.form_invalid(form)
        except OperationalError as error:
            if diagnose(error) is not BUSY:
                raise
            form.add_error(None, f"{BUSY.title}. {BUSY.advice}")
            return self.render_form(form, BUSY.status)
        self.announce(_stored(self.request.user, replacement.uid))
        return redirect(replacement.new_unit)

    def announce(self, replacement: UnitReplacement) -> None:
        sentences = [f"Saved: {replacement.new_unit} replaces {replacement.old_unit}."]
        if replacement.failure and replacement.failure.replace_days is not None:
            sentences.append(f"The Form 2’s days to replace are {replacement.failure.replace_days:g}.")
        elif replacement.failure:
            sentences.append("The Form 2’s days to replace stay empty: they need a failure, and two dates with days.")
        messages.success(self.request, " ".join(sentences))
        if replacement.new_unit.pending_transfer:
            messages.warning(self.request, PENDING_NOTICE)


class CorrectReplacementView(ReplacementFormView):
    template_name = "failures/replacement.html"
    title = "Correct a replacement"

    def get_object(self) -> UnitReplacement:
        return _stored(self.request.user, self.kwargs["uid"])

    def get_unit(self) -> Any:
        return self.object.new_unit

    def get_layouts(self) -> Sequence[Layout]:
        return [DATES]

    def get_initial(self) -> dict[str, str]:
        return {
            "removed": str(self.object.old_installation.removed or ""),
            "in_service": str(self.object.new_installation.in_service or ""),
        }

    def get_version(self) -> int:
        both = Installation.objects.filter(pk__in=[self.object.old_installation_id, self.object.new_installation_id])
        return sum(both.values_list("version", flat=True))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(back=self.unit, replacement=self.object, **kwargs)

    def carry_out(self, form: ItemForm) -> UnitReplacement:
        open_dossiers([self.object.old_unit.pk, self.unit.pk])
        if form.cleaned_data["version"] != self.get_version():
            raise StaleError(self.unit)
        correct_dates(self.request.user, self.object, confirm=form.confirms, **form.values(DATES))
        return self.object


@require_POST
def undo(request: Request, uid: UUID) -> HttpResponse:
    replacement = _stored(request.user, uid)
    require(request.user.can_edit(replacement.old_unit.utility_id), READ_ONLY)
    try:
        take_back(request.user, replacement)
    except CannotUndoError as error:
        messages.error(request, f"Not taken back. {error}")
        return redirect(replacement.new_unit)
    became = "is a spare in stock again" if replacement.from_stock else "is withdrawn"
    messages.success(request, f"The replacement is taken back, and {replacement.new_unit} {became}.")
    return redirect(replacement.old_unit)


def _stored(user: User, uid: UUID) -> UnitReplacement:
    return get_object_or_404(UnitReplacement.objects.visible_to(user).with_units(), uid=uid)
