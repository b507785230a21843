from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from core.views import READ_ONLY, require
from participants.http import Request
from participants.models import Organisation
from population import proposals
from population.dossier import Dossier
from population.identity import with_maker
from population.layouts import MAKERS_SECTION_I, NEW_SECTION_I, NEW_SECTIONS_II_AND_III, SECTION_I
from population.models import Outcome, Proposal, Unit
from population.unit_names import name_of
from population.views.form1 import from_form_1
from population.views.generic import RecordFormView
from records.display import visible_snapshot
from records.exceptions import Problem, RefusedError
from records.forms import ItemForm
from records.items import Layout
from records.models import Record
from records.views import PAGE_SIZE, refused

CLOSED = "This proposal has already been closed."


@require_safe
def proposal_list(request: Request) -> HttpResponse:
    user = request.user
    listed = Proposal.objects.visible_to(user).select_related("maker", "utility")
    listed = listed.alias(is_closed=~Q(outcome=Outcome.WAITING)).order_by("is_closed", "-pk")
    code = proposals.buyer_code(user.organisation) if user.organisation and user.at_utility else None
    page = Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "population/proposals.html", {"page": page, "code": code})


@require_safe
def proposal(request: Request, uid: UUID) -> HttpResponse:
    proposed = get_object_or_404(Proposal.objects.visible_to(request.user), uid=uid)
    # The owner decides against the record as it is now. The maker is shown only what it was shown then.
    unit = None if request.user.at_maker else proposals.unit_concerned(proposed)
    before = unit.snapshot() if unit and proposed.is_waiting else proposed.before
    items = [item for item in SECTION_I if item.name in proposed.after]
    context = {
        "proposal": proposed,
        "unit": unit,
        "entry": {
            "differences": [
                (i.title, i.value_type.show(before.get(i.name, "")), i.value_type.show(proposed.after[i.name]))
                for i in items
            ]
        },
        "can_edit": request.user.can_edit(proposed.utility_id),
    }
    return render(request, "population/proposal.html", context)


class ProposalForm(ItemForm):
    def ask_for_buyer(self, customers: Any) -> None:
        self.fields["buyer"] = forms.ModelChoiceField(
            customers, to_field_name="uid", required=False, label="Buyer", help_text="A utility that has your units."
        )
        self.fields["buyer_code"] = forms.CharField(
            required=False, label="Or a new buyer’s code", help_text="The utility finds it on its own Proposals page."
        )

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if code := data.get("buyer_code"):
            named = proposals.buyer_with_code(code)
            if named is None:
                self.add_error("buyer_code", "No utility has this code.")
            elif data.get("buyer") not in (None, named):
                self.add_error("buyer_code", "This is not the code of the buyer that you chose.")
            data["buyer"] = named
        elif "buyer" in data and data["buyer"] is None:
            self.add_error("buyer", "Choose the buyer, or give its code.")
        return data


def propose(request: Request, uid: UUID | None = None) -> HttpResponse:
    user = request.user
    unit = get_object_or_404(Unit.objects.visible_to(user), uid=uid) if uid else None
    require(user.at_maker, "Only a manufacturer makes proposals.")
    data = request.POST if request.method == "POST" else None
    written = visible_snapshot(unit, unit.shows_details_to(user)) if unit else {}
    form = ProposalForm([MAKERS_SECTION_I], data, written=written, version=unit.version if unit else None)
    if unit is None:
        form.ask_for_buyer(Organisation.objects.visible_to(user).utilities())
    context = {
        "form": form,
        "unit": unit,
        "unit_name": name_of(unit, user) if unit else None,
        "back": unit,
        "title": "Propose a change to Section I" if unit else "Prepare Section I for a buyer",
    }
    if not form.is_valid():
        return render(request, "population/propose.html", context, status=200 if data is None else 400)
    if unit and form.cleaned_data["version"] != unit.version:
        again = ItemForm([MAKERS_SECTION_I], None, written=form.written(), version=unit.version)
        return render(request, "population/propose.html", context | {"form": again, "stale": True}, status=409)
    utility = unit.utility if unit else form.cleaned_data["buyer"]
    try:
        made = proposals.propose(user, utility, unit, form.values(MAKERS_SECTION_I), form.entry_uid(user.uid))
    except RefusedError as refusal:
        form.add_errors(refusal.errors, refusal.errors[0].record)
        return render(request, "population/propose.html", context, status=400)
    messages.success(request, f"Sent to {utility}.")
    return redirect(made)


class ProposalAcceptView(RecordFormView):
    """Form 1, filled in with the proposal, for the owner to check, complete and save."""

    model = Unit
    title = "Form 1: accept the manufacturer’s Section I"
    template_name = "population/accept.html"

    def get_object(self) -> Unit | None:
        self.proposal = get_object_or_404(Proposal.objects.visible_to(self.request.user), uid=self.kwargs["uid"])
        return proposals.unit_concerned(self.proposal)

    def check_permission(self) -> None:
        require(self.request.user.can_edit(self.proposal.utility_id), READ_ONLY)

    def post(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.proposal.outcome == Outcome.ACCEPTED and self.proposal.closed_by == request.user and self.unit:
            messages.info(request, "You have accepted this proposal already.")
            return redirect(self.unit)
        return super().post(request, *args, **kwargs)

    def get_layouts(self) -> Sequence[Layout]:
        return [NEW_SECTION_I] if self.unit else [NEW_SECTION_I, NEW_SECTIONS_II_AND_III]

    def get_initial(self) -> dict[str, str]:
        # Assigning empties the box of a choice that is no longer "Other". The manufacturer may not have seen it.
        draft = Unit(manufacturer=self.proposal.maker)
        stored = {name: text for name, text in super().get_initial().items() if name != "manufacturer"}
        for written in (stored, self.proposal.after):
            draft.assign(SECTION_I.read(written))
        return draft.snapshot()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "proposal": self.proposal,
            "back": self.proposal,
            "owner": self.proposal.utility,
        }

    def get_source(self) -> str:
        return f"a proposal by {self.proposal.maker}"

    def edit_dossier(self, form: ItemForm, new_uid: UUID) -> tuple[Dossier, Record]:
        if self.unit:
            dossier = self.open_dossier()
            if dossier.unit.manufacturer_id != self.proposal.maker_id:
                raise RefusedError(
                    [Problem(dossier.unit, None, "The unit now has another maker. Decline this proposal.")]
                )
            dossier.put(dossier.unit, with_maker(form.values(NEW_SECTION_I)), form.cleaned_data["version"])
        else:
            dossier = from_form_1(self.proposal.utility, form, new_uid)
        return dossier, dossier.unit

    def after_save(self, dossier: Dossier) -> None:
        if not proposals.close(self.proposal, self.request.user, Outcome.ACCEPTED, unit=dossier.unit):
            raise RefusedError([Problem(dossier.unit, None, CLOSED)])


class ReplyForm(forms.Form):
    reply = forms.CharField(required=False, max_length=2000)


@require_POST
def close(request: Request, uid: UUID) -> HttpResponse:
    """The owner declines, or the maker retracts."""
    user = request.user
    form = ReplyForm(request.POST)
    proposed = get_object_or_404(Proposal.objects.visible_to(user), uid=uid)
    require(user.at_maker or user.can_edit(proposed.utility_id), READ_ONLY)
    outcome = Outcome.RETRACTED if user.at_maker else Outcome.DECLINED
    if not form.is_valid():
        return refused(request, f"Not {outcome}", form.errors["reply"][0], proposed)
    if not proposals.close(proposed, user, outcome, form.cleaned_data["reply"]):
        return refused(request, f"Not {outcome}", CLOSED, proposed)
    messages.success(request, f"{outcome.label}.")
    return redirect(proposed)
