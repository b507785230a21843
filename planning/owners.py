"""Decides whose plans a page shows."""

from core.views import require
from participants.http import Request, asked_utility
from participants.models import Organisation


def utility_of(request: Request) -> Organisation | None:
    """Return the user's own utility. A manufacturer is refused.

    For the pool's staff, return the one that the URL names, or the only one, or None.
    """
    require(not request.user.at_maker, "Fleet reviews and plans belong to the utilities.")
    utilities = Organisation.objects.visible_to(request.user).utilities()
    if asked := asked_utility(request):
        return asked
    return utilities.first() if utilities.count() == 1 else None
