"""The type of a signed-in request, and the utility that a request is about."""

from uuid import UUID

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from participants.models import Organisation, User


class Request(HttpRequest):
    """The type of a request from a signed-in user, which LoginRequiredMiddleware guarantees."""

    user: User


def asked_utility(request: Request) -> Organisation | None:
    """Return a utility member's own utility. For other users, return the one that the URL names, or None."""
    if request.user.at_utility:
        return request.user.organisation
    if not (named := request.GET.get("utility")):
        return None
    try:
        return get_object_or_404(Organisation.objects.visible_to(request.user).utilities(), uid=UUID(named))
    except ValueError:
        raise Http404 from None
