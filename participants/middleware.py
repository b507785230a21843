"""Middleware that keeps pages out of shared caches and enforces two-step sign-in."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.cache import patch_cache_control
from django.utils.deprecation import MiddlewareMixin

from core.views import require

Handler = Callable[[HttpRequest], HttpResponse]


def keep_out_of_caches(get_response: Handler) -> Handler:
    """Mark every response as private. Pages depend on the user, so no shared cache may keep them."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        patch_cache_control(response, private=True, no_cache=True)
        return response

    return middleware


class RequireTotp(MiddlewareMixin):
    """Lets a user who lacks required two-step sign-in do nothing but set it up or sign out."""

    ALLOWED = ("mfa_activate_totp", "account_reauthenticate", "account_logout")

    def process_view(self, request: HttpRequest, *_: object) -> HttpResponse | None:
        user = request.user
        route = request.resolver_match
        if not user.is_authenticated or not user.lacks_totp or (route and route.view_name in self.ALLOWED):
            return None
        require(request.method in ("GET", "HEAD"), "Nothing was saved. Set up two-step sign-in first.")
        return redirect("mfa_activate_totp")
