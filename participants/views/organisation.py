from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from participants.forms import OrganisationForm
from participants.history import history_entries
from participants.http import Request, require
from participants.models import Change, Organisation


def organisation(request: Request, uid: UUID) -> HttpResponse:
    """A utility's records window and sharing choice."""
    user = request.user
    visible = Organisation.objects.visible_to(user)
    found = get_object_or_404(visible if user.sees_all else visible.filter(pk=user.organisation_id or 0), uid=uid)
    form = None
    if request.method == "POST":
        require(user.can_manage(found), "Only a manager or an admin can change this.")
    if user.can_manage(found):
        data = request.POST if request.method == "POST" else None
        form = OrganisationForm(data, instance=Organisation.objects.get(pk=found.pk))
        if not user.is_admin:
            # Being told that a name is taken would show who else is in the pool.
            del form.fields["name"]
        if form.is_valid():
            form.save_as(user)
            messages.success(request, "Saved.")
            return redirect("organisation", uid)
    changes = Change.objects.visible_to(user).filter(record=found.uid, subject=found.uid).select_related("user")
    context = {"organisation": found, "form": form, "history": history_entries(changes)}
    return render(request, "participants/organisation.html", context, status=400 if form and form.errors else 200)
