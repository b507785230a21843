"""Adding, changing, deleting and restoring a group."""

from urllib.parse import urlencode
from uuid import UUID, uuid5

from django.contrib import messages
from django.db import transaction
from django.forms import ModelChoiceField
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from core.views import form_page, posted, require
from participants.http import Request
from participants.models import Action, Organisation
from planning.spares.forms import GroupForm, TrialForm
from planning.spares.models import ENTERED, Group
from planning.spares.views.read import entries, find, utility_of

EDITORS_ONLY = "Only the utility’s engineers and managers change its spares groups."
FORM = "spares/form.html"


def _held(request: Request, uid: UUID) -> Group:
    utility = find(request.user, uid).utility
    require(request.user.can_edit(utility.pk), EDITORS_ONLY)
    Organisation.objects.hold(utility)
    return find(request.user, uid)


def _name_is_free(form: GroupForm) -> bool:
    group = form.instance
    if taken := _namesake(group):
        form.add_error("name", "There is already a group of this name.")
    return not taken


def _namesake(group: Group) -> bool:
    return Group.objects.live().filter(utility=group.utility, name__iexact=group.name).exclude(pk=group.pk).exists()


@transaction.atomic
def new(request: Request) -> HttpResponse:
    utility = utility_of(request)
    require(request.user.enters_forms, EDITORS_ONLY)
    form = GroupForm(posted(request), request.FILES or None, instance=Group(utility=utility))
    if request.user.is_admin:
        utilities = Organisation.objects.visible_to(request.user).utilities()
        form.fields["utility"] = ModelChoiceField(utilities, to_field_name="uid")
        form.initial["utility"] = utility and utility.uid
    form.initial.update({name: text for name, text in request.GET.dict().items() if name in ENTERED})
    if form.is_valid():
        group = form.instance
        group.utility = form.cleaned_data["utility"] if request.user.is_admin else group.utility
        Organisation.objects.hold(group.utility)
        # The same page, submitted again with the same entries, names the same group.
        group.uid = uuid5(group.utility.uid, f"{form.cleaned_data['page']} {group.snapshot()}")
        if Group.objects.filter(uid=group.uid).exists():
            return redirect(group)
        if _name_is_free(form):
            group.save_as(request.user, {}, Action.CREATED)
            return redirect(group)
    return form_page(request, FORM, form, title="New spares group", utility=utility)


@transaction.atomic
def edit(request: Request, uid: UUID) -> HttpResponse:
    user, group = request.user, _held(request, uid)
    context = {"title": "Change spares group", "utility": group.utility, "back": group.get_absolute_url()}
    form = GroupForm(posted(request), request.FILES or None, instance=group)
    if not form.is_valid():
        return form_page(request, FORM, form, **context)
    if group.snapshot() == form.before:
        return redirect(group)
    if form.cleaned_data["version"] != group.version:
        missed, on_page = entries(user, group, after=form.cleaned_data["version"]), dict(form.before)
        for change in (entry.change for entry in missed):
            on_page |= {name: change.before.get(name, "") for name in change.before | change.after}
        again = form.merged(find(user, uid), on_page)
        return render(request, FORM, {**context, "form": again, "stale": True, "missed": missed}, status=409)
    if not _name_is_free(form):
        return form_page(request, FORM, form, **context)
    group.save_as(user, form.before, Action.CHANGED)
    messages.success(request, "Saved.")
    return redirect(group)


@require_POST
@transaction.atomic
def keep(request: Request, uid: UUID) -> HttpResponse:
    """Save the choices that the plan's page was trying."""
    group = _held(request, uid)
    before, trial = group.snapshot(), TrialForm(group, request.POST.dict())
    trial.apply_to(group)
    if trial.is_valid() and group.snapshot() == before:
        return redirect(group)
    if trial.errors or request.POST.get("version") != str(group.version):
        if not trial.errors:
            messages.error(
                request, "Not saved: the group changed after you opened it. Check the plan, then save again."
            )
        return redirect(f"{group.get_absolute_url()}?{urlencode(trial.data)}")
    group.save_as(request.user, before, Action.CHANGED)
    messages.success(request, "Saved.")
    return redirect(group)


@require_POST
@transaction.atomic
def set_deleted(request: Request, uid: UUID, *, deleted: bool) -> HttpResponse:
    group = _held(request, uid)
    if group.withdrawn == deleted:
        return redirect(group)
    if request.POST.get("version") != str(group.version):
        messages.error(request, "Nothing was done: the group changed after you opened it. Check it, then try again.")
    elif not deleted and _namesake(group):
        messages.error(request, "Not restored: another group now has this name. Rename one of them first.")
    else:
        group.withdrawn = deleted
        group.save_as(request.user, group.snapshot(), Action.WITHDRAWN if deleted else Action.RESTORED)
    return redirect(group)
