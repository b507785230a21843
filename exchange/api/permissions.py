"""What a token may do. The user’s role then applies, as it does on the pages."""

from typing import Any

from rest_framework.exceptions import NotAuthenticated
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request


class TokenAllows(BasePermission):
    message = "This token is read-only."

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            raise NotAuthenticated("Send the header “Authorization: Bearer TOKEN”. Make a token at /tokens/.")
        return request.method in SAFE_METHODS or not (request.auth and request.auth.read_only)
