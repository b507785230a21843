from uuid import UUID

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from participants.models import Organisation, User


class Request(HttpRequest):
    """The type of a request that LoginRequiredMiddleware has let through."""

    user: User


def asked_utility(request: Request) -> Organisation | None:
    """A member's own. For the pool's staff, the one that the URL names, if it names one."""
    if request.user.at_utility:
        return request.user.organisation
    if not (named := request.GET.get("utility")):
        return None
    try:
        return get_object_or_404(Organisation.objects.visible_to(request.user).utilities(), uid=UUID(named))
    except ValueError:
        raise Http404 from None
