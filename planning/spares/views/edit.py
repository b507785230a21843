"""Views that add and change a spares group."""

from urllib.parse import urlencode
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from core.views import posted
from participants.http import Request
from participants.models import Action
from planning.owners import utility_of
from planning.spares.forms import GroupForm, SettleForm, TrialForm
from planning.spares.models import ENTERED, Group
from records.versioned.views import create_record, get_locked_for_edit, is_stale_post, update_record

FORM = "spares/form.html"


@transaction.atomic
def new(request: Request) -> HttpResponse:
    utility = utility_of(request)
    form = GroupForm(posted(request), request.FILES or None, instance=Group(utility=utility))
    form.initial.update({name: text for name, text in request.GET.dict().items() if name in ENTERED})
    return _with_notes(request, form, create_record(request, form, FORM, title="New spares group", utility=utility))


@transaction.atomic
def edit(request: Request, uid: UUID) -> HttpResponse:
    group = get_locked_for_edit(Group, request.user, uid)
    form = GroupForm(posted(request), request.FILES or None, instance=group)
    response = update_record(request, group, form, FORM, title="Change spares group", utility=group.utility)
    return _with_notes(request, form, response)


def _with_notes(request: Request, form: GroupForm, response: HttpResponse) -> HttpResponse:
    """Have the next page say which rows and columns of the table were skipped."""
    for note in form.notes:
        messages.warning(request, note)
    return response


@require_POST
@transaction.atomic
def settle(request: Request, uid: UUID) -> HttpResponse:
    """Drop a typed stock, so that the group counts its spares from the records. The history keeps the number."""
    group = get_locked_for_edit(Group, request.user, uid)
    form = SettleForm(request.POST)
    if group.on_hand is None:
        return redirect(group)
    if not form.is_valid() or is_stale_post(request, group):
        messages.error(request, "Not saved: the group changed after you opened it. Check its stock, then try again.")
        return redirect(group)
    before = group.snapshot()
    group.on_hand = None
    group.on_order = form.cleaned_data["on_order"]
    group.save_as(request.user, before, Action.CHANGED)
    messages.success(request, "Saved. This group now counts its spares from the records.")
    return redirect(group)


@require_POST
@transaction.atomic
def keep(request: Request, uid: UUID) -> HttpResponse:
    """Save the trial choices from the plan's page."""
    group = get_locked_for_edit(Group, request.user, uid)
    before = group.snapshot()
    trial = TrialForm(group, request.POST.dict())
    trial.apply_to(group)
    if trial.is_valid() and group.snapshot() == before:
        return redirect(group)
    if trial.errors or is_stale_post(request, group):
        if not trial.errors:
            messages.error(
                request, "Not saved: the group changed after you opened it. Check the plan, then save again."
            )
        return redirect(f"{group.get_absolute_url()}?{urlencode(trial.data)}")
    group.save_as(request.user, before, Action.CHANGED)
    messages.success(request, "Saved.")
    return redirect(group)
