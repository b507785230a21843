"""The maker agrees or disputes, invited or not. The utility invites it, and decides what to make of a dispute."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from core.views import READ_ONLY, require
from failures.choices import Answer
from failures.layouts import ANSWERING, INVITING
from failures.models import Concurrence, Failure
from participants.http import Request
from population.dossier import Dossier, open_dossiers
from population.models import Unit
from population.views.generic import RecordFormView, announce
from population.writing import save
from records.display import shown_groups
from records.exceptions import Problem, RefusedError, StaleError
from records.forms import ItemForm
from records.items import Layout
from records.models import Record
from records.views import refused


def why_not_invite(failure: Failure) -> str | None:
    maker = failure.unit.manufacturer
    if failure.withdrawn or failure.unit.withdrawn or failure.unit.pending_transfer:
        return "The manufacturer cannot see this report."
    if maker is None or not maker.members.filter(is_active=True).exists():
        return "The manufacturer has no account here. Consult it yourself, and record the outcome in item 16."
    if not failure.causes:
        return "Give the presumed causes, item 9, and then you can invite the manufacturer to agree."
    return None


class ConcurrenceInviteView(RecordFormView):
    model = Concurrence
    title = "Invite the manufacturer’s view"
    template_name = "failures/invite.html"

    def get_unit(self) -> Unit:
        self.failure = get_object_or_404(Failure.objects.visible_to(self.request.user), uid=self.kwargs["uid"])
        return self.failure.unit

    def get_layouts(self) -> Sequence[Layout]:
        return [INVITING]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"failure": self.failure, "back": self.failure}

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        dossier = self.open_dossier()
        failure = dossier.find(self.failure.uid)
        if (
            why := "The manufacturer has answered, or has been invited already."
            if failure.concurrence_in(dossier)
            else why_not_invite(failure)
        ):
            raise RefusedError([Problem(failure, None, why)])
        concurrence = dossier.add(Concurrence, form.values(INVITING) | {"answer": Answer.WAITING}, new_uid)
        concurrence.failure = failure
        concurrence.maker = failure.unit.manufacturer
        return dossier, concurrence


class ConcurrenceAnswerView(RecordFormView):
    """The manufacturer's answer. The URL names the failure."""

    model = Concurrence
    title = "Do you agree on the causes?"
    template_name = "failures/respond.html"

    def get_failure(self) -> Failure:
        return get_object_or_404(Failure.objects.visible_to(self.request.user), uid=self.kwargs["uid"])

    def get_object(self) -> Concurrence | None:
        self.failure = self.get_failure()
        return self.failure.concurrence

    def get_unit(self) -> Unit:
        return self.failure.unit

    def check_permission(self) -> None:
        require(self.request.user.at_maker, "Only the manufacturer can give its view.")

    def get_layouts(self) -> Sequence[Layout]:
        return [ANSWERING]

    def get_version(self) -> int:
        return _joint_version(self.failure, self.object)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "failure": self.failure,
            "back": self.failure,
            "concurrence": self.object,
            "groups": shown_groups(self.failure, self.failure.shows_details_to(self.request.user)),
        }

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        dossier = self.open_dossier()
        # Again, now that the unit is locked: the owner may just have withdrawn the report or changed the maker.
        failure = dossier.find(self.get_failure().uid)
        stored = failure.concurrence_in(dossier)
        concurrence = stored or dossier.add(Concurrence, {"answer": Answer.WAITING}, new_uid)
        concurrence.failure = failure
        concurrence.maker = self.request.user.organisation
        values = self._answer(form, failure, concurrence)
        if any(getattr(concurrence, name) != value for name, value in values.items()):
            if form.cleaned_data["version"] != _joint_version(failure, stored):
                raise StaleError(concurrence)
            dossier.put(concurrence, values | {"noted": False})
        return dossier, concurrence

    def _answer(self, form: ItemForm, failure: Failure, concurrence: Concurrence) -> dict[str, Any]:
        values = form.values(ANSWERING) | {"outdated": False}
        choice = self.request.POST.get("answer")
        if choice == "dispute":
            return values | {"answer": Answer.DISPUTES}
        if choice != "agree":
            problem = Problem(concurrence, None, "Press Agree or Dispute.")
        elif not failure.causes:
            problem = Problem(concurrence, None, "The utility gives no causes to agree with. Give yours, and dispute.")
        elif values["causes"] not in ((), failure.causes, concurrence.causes):
            problem = Problem(concurrence, "causes", "These differ from the utility’s. Dispute, or clear them.")
        else:
            return values | {"answer": Answer.AGREES, "causes": failure.causes, "causes_other": ""}
        raise RefusedError([problem])

    def form_stale(self, form: ItemForm, current: Record) -> HttpResponse:
        self.object = self.get_object()
        return self.render_form(
            ItemForm(self.get_layouts(), None, written=form.written(), version=self.get_version()), 409, stale=True
        )


class InvitationAnswerView(ConcurrenceAnswerView):
    """The same page, where the URL names the invitation."""

    def get_failure(self) -> Failure:
        invitations = Concurrence.objects.visible_to(self.request.user).current()
        return get_object_or_404(invitations, uid=self.kwargs["uid"]).failure


def _joint_version(failure: Failure, concurrence: Concurrence | None) -> int:
    """An answer is about the report as the maker saw it. Both versions only grow, so their sum tells of either."""
    return failure.version + (concurrence.version if concurrence else 0)


@require_POST
def decide(request: Request, uid: UUID, decision: str) -> HttpResponse:
    """The utility cancels an unanswered invitation or, on a dispute, adopts the maker's causes or keeps its own."""
    stored = get_object_or_404(Concurrence.objects.visible_to(request.user).current(), uid=uid)
    require(request.user.can_edit(stored.unit.utility_id), READ_ONLY)
    try:
        with transaction.atomic():
            dossier = open_dossiers([stored.unit_id])[0]
            concurrence = dossier.find(uid)
            failure = dossier.find(stored.failure.uid)
            if request.POST.get("version") != str(concurrence.version):
                raise StaleError(concurrence)
            if not (not concurrence.is_answered if decision == "cancel" else concurrence.disputed):
                raise RefusedError([Problem(concurrence, None, "That does not fit the manufacturer’s present answer.")])
            if decision == "cancel":
                dossier.set_withdrawn(concurrence, True)
            elif decision == "adopt":
                dossier.put(failure, {"causes": concurrence.causes, "causes_other": concurrence.causes_other})
            else:
                dossier.put(concurrence, {"noted": True})
            saved = save(request.user, [dossier])
    except (RefusedError, StaleError) as refusal:
        return refused(request, "Nothing was changed", refusal, stored)
    announce(request, saved, "Saved.")
    return redirect(stored)
