from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from core.views import form_page, posted, require
from participants.forms import EditOrganisationForm, OrganisationForm
from participants.history import history_entries
from participants.http import Request
from participants.models import Change, Kind, Organisation, User
from participants.views.members import members_panel, own_organisation


@require_safe
def organisations(request: Request) -> HttpResponse:
    require(request.user.sees_all, "Only the pool’s staff can see who takes part.")
    accounts = Count("members", filter=Q(members__is_active=True))
    found = Organisation.objects.visible_to(request.user).annotate(accounts=accounts).order_by("key")
    context = {"utilities": found.utilities(), "makers": found.makers()}
    return render(request, "participants/organisations.html", context)


@transaction.atomic
def add_organisation(request: Request, kind: Kind) -> HttpResponse:
    require(request.user.is_admin, "Only an admin can add an organisation.")
    form = OrganisationForm(posted(request), instance=Organisation(kind=kind))
    if not form.is_valid():
        return form_page(request, "participants/add_organisation.html", form, kind=kind)
    added = form.save_as(request.user)
    messages.success(request, f"{added} is added. Now invite its first member.")
    return redirect("organisation", added.uid)


def organisation(request: Request, uid: UUID) -> HttpResponse:
    """Its members, and a utility's records window and sharing choice."""
    user, found = request.user, own_organisation(request.user, uid)
    form, status = None, 200
    missed: list[Change] = []
    if request.method == "POST":
        require(user.can_manage(found), "Only a manager or an admin can change this.")
        with transaction.atomic():
            held = Organisation.objects.hold(found)
            form = EditOrganisationForm(request.POST, instance=held, actor=user)
            if not form.is_valid():
                status = 400
            elif form.cleaned_data["version"] != len(edits := edits_of(found)) + 1:
                missed = edits[form.cleaned_data["version"] - 1 :]
                form, status = merged(form, missed, user), 409
            else:
                form.save_as(user)
                messages.success(request, "Saved.")
                return redirect("organisation", uid)
    elif user.can_manage(found):
        form = fresh_form(found, user)
    shown = Q(record=found.uid)
    if user.can_manage(found):
        shown |= Q(record_type="participants.invitation")
    changes = Change.objects.visible_to(user).filter(shown, subject=found.uid).select_related("user")
    context = members_panel(user, found) | {
        "organisation": found,
        "form": form,
        "stale": status == 409,
        "missed": history_entries(missed),
        "history": history_entries(changes),
    }
    return render(request, "participants/organisation.html", context, status=status)


def edits_of(organisation: Organisation) -> list[Change]:
    """The oldest first."""
    return list(Change.objects.filter(subject=organisation.uid, record=organisation.uid).order_by("pk"))


def fresh_form(organisation: Organisation, user: User) -> EditOrganisationForm:
    # The version is read first: an edit between the two reads then makes the page stale, and is not overwritten.
    version = len(edits_of(organisation)) + 1
    stored = Organisation.objects.get(pk=organisation.pk)
    return EditOrganisationForm(instance=stored, initial={"version": version}, actor=user)


def merged(stale: EditOrganisationForm, missed: list[Change], user: User) -> EditOrganisationForm:
    """The form again, with what was typed. Items that were left alone take their newer values."""
    on_page = dict(stale.before)
    for change in reversed(missed):
        on_page |= {name: change.before.get(name, "") for name in change.before | change.after}
    form, typed = fresh_form(stale.instance, user), stale.snapshot()
    for name in form.fields:
        if typed.get(name, "") != on_page.get(name, ""):
            form.initial[name] = stale.cleaned_data[name]
    return form
