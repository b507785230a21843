"""Single sign-on with OpenID Connect.

An identity is linked to an account only when its holder connects it, or accepts an invitation with it. E-mail addresses
are never matched. A manager can invite any address, so matching would let them pull another utility's staff into their
own.
"""

import logging
from typing import Any

from allauth.account.decorators import reauthentication_required
from allauth.account.utils import get_next_redirect_url
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.models import SocialAccount, SocialLogin
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from requests import RequestException

from core.views import require
from core.write_lock import begin_as
from participants import membership
from participants.forms import log
from participants.http import Request
from participants.models import Invitation, User

logger = logging.getLogger(__name__)


def connection_of(user: User) -> SocialAccount | None:
    return SocialAccount.objects.filter(user=user, provider=settings.OIDC_PROVIDER).first()


def to_provider(request: HttpRequest, process: str = "login", **data: str) -> HttpResponse:
    if not settings.OIDC_NAME:
        raise Http404
    provider = get_adapter().get_provider(request, settings.OIDC_PROVIDER)
    next_url = get_next_redirect_url(request)
    try:
        url = provider.redirect(request, process, next_url=next_url, data=data).url
    except (RequestException, KeyError) as error:
        logger.warning("The single sign-on provider could not be used: %r", error)
        return refusal(request, f"{settings.OIDC_NAME} could not be reached. Try again later.", 502)
    # Use a page, not a redirect. Browsers apply our form-action policy to every redirect after a form, even the
    # provider's.
    response = render(request, "socialaccount/leaving.html", {"url": url, "name": settings.OIDC_NAME})
    response["Refresh"] = f"0; url={url}"
    return response


def refusal(request: HttpRequest, reason: str, status: int = 403) -> HttpResponse:
    return render(request, "account/refused.html", {"title": "Single sign-on failed", "reason": reason}, status=status)


@login_not_required
@require_POST
def sign_in(request: HttpRequest) -> HttpResponse:
    return to_provider(request)


@reauthentication_required  # type: ignore[untyped-decorator]
def connection(request: Request) -> HttpResponse:
    if not settings.OIDC_NAME:
        raise Http404
    user = request.user
    linked = connection_of(request.user)
    if request.method != "POST":
        return render(request, "socialaccount/connection.html", {"connected": linked, "name": settings.OIDC_NAME})
    if "disconnect" not in request.POST:
        return to_provider(request, "connect")
    require(user.has_usable_password(), "Your account has no password, so this is your only way to sign in.")
    if linked:
        with transaction.atomic():
            linked.delete()
            log(user, user, {"sso": "connected"}, {"sso": "disconnected"})
    messages.success(request, f"{settings.OIDC_NAME} is disconnected.")
    return redirect("account")


class SsoAdapter(DefaultSocialAccountAdapter):
    """Signs in, connects or refuses a person whom the provider has authenticated."""

    def pre_social_login(self, request: HttpRequest, login: SocialLogin) -> None:
        invited = login.state.get("data")
        if login.state["process"] == "connect":
            user = request.user
            if not user.is_authenticated or login.is_existing or connection_of(user):
                raise self.refuse("That identity, or your account, is already connected.")
            self.connect(login, user)
            messages.success(request, f"You can now sign in with {settings.OIDC_NAME}.")
            raise ImmediateHttpResponse(redirect("account"))
        if invited:
            self.join(login, invited)
        if not login.is_existing or not login.user.is_active:
            raise self.refuse(
                "No active account is connected to that identity. Open your invitation’s link, or sign in with your "
                "password and connect it on the page “Your account”."
            )

    # The provider sends people back with a GET, whose transactions would not wait for their turn to write.
    @begin_as("IMMEDIATE")
    @transaction.atomic
    def join(self, login: SocialLogin, invited: dict[str, str]) -> None:
        if login.is_existing:
            raise self.refuse("That identity is already connected to an account.")
        invitation = Invitation.objects.open().filter(uid=invited["invitation"]).first()
        if not invitation or not (form := membership.account_form(invitation, invited, password=False)).is_valid():
            raise self.refuse("The invitation or the username is no longer free. Open the invitation’s link again.")
        self.connect(login, membership.accept(invitation, form))

    @begin_as("IMMEDIATE")
    @transaction.atomic
    def connect(self, login: SocialLogin, user: User) -> None:
        login.user = login.account.user = user
        login.account.save()
        log(user, user, {}, {"sso": "connected"})

    def refuse(self, reason: str, status: int = 403) -> ImmediateHttpResponse:
        return ImmediateHttpResponse(refusal(self.request, reason, status))

    def on_authentication_error(self, request: HttpRequest, provider: Any, **details: Any) -> None:
        if details["exception"]:
            logger.warning("Single sign-on failed: %r", details["exception"])
        raise self.refuse("It was cancelled, took too long, or was refused by the provider. Try again.", 400)
