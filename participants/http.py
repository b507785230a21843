from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from participants.models import User


class Request(HttpRequest):
    """The type of a request that LoginRequiredMiddleware has let through."""

    user: User


def require(allowed: bool, message: str = "Your role does not allow this.") -> None:
    if not allowed:
        raise PermissionDenied(message)
