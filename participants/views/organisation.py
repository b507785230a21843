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
from participants.models import Change, Kind, Organisation
from participants.views.members import members_panel, own_organisation


@require_safe
def organisations(request: Request) -> HttpResponse:
    require(request.user.sees_all, "Only the pool’s staff can see who takes part.")
    accounts = Count("members", filter=Q(members__is_active=True))
    visible = Organisation.objects.visible_to(request.user).annotate(accounts=accounts).order_by("key")
    context = {"utilities": visible.utilities(), "makers": visible.makers()}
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
    """Show an organisation and its members, and save changes to its settings."""
    user = request.user
    participant = own_organisation(request.user, uid)
    form = None
    status = 200
    missed: list[Change] = []
    if request.method == "POST":
        require(user.can_manage(participant), "Only a manager or an admin can change this.")
        with transaction.atomic():
            locked = Organisation.objects.hold(participant)
            form = EditOrganisationForm(request.POST, instance=locked, actor=user)
            if not form.is_valid():
                status = 400
            elif form.is_stale():
                missed = form.missed_changes()
                form = form.merged(missed, user)
                status = 409
            else:
                form.save_as(user)
                messages.success(request, "Saved.")
                return redirect("organisation", uid)
    elif user.can_manage(participant):
        form = EditOrganisationForm.for_current_version(participant, user)
    shown = Q(record=participant.uid)
    if user.can_manage(participant):
        shown |= Q(record_type="participants.invitation")
    changes = Change.objects.visible_to(user).filter(shown, subject=participant.uid).select_related("user")
    context = members_panel(user, participant) | {
        "organisation": participant,
        "form": form,
        "stale": status == 409,
        "missed": history_entries(missed),
        "history": history_entries(changes),
    }
    return render(request, "participants/organisation.html", context, status=status)
