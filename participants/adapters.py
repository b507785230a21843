"""Adapters that fit django-allauth to this project."""

import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import context
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from participants import membership
from participants.models import User
from participants.models.user import username_key


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "username_password_mismatch": "The username or the password is wrong.",
        "too_many_login_attempts": "Too many failed attempts. Try again in five minutes.",
        "enter_current_password": "This is not your current password.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # Leave out the Host header, which allauth's key includes. Each port number in it would allow more guesses.
        return f"password {username_key(credentials.get('username', ''))}"

    def login(self, request: HttpRequest, user: User) -> None:
        super().login(request, user)
        request.session["signed_in_at"] = time.time()

    def is_reauthentication_required(self, **kwargs: Any) -> bool:
        """Return whether the user must confirm who they are: not just after sign-in, nor without a password or code."""
        request = context.request
        fresh = time.time() - request.session.get("signed_in_at", 0) < settings.ACCOUNT_REAUTHENTICATION_TIMEOUT
        return not fresh and bool(self.get_reauthentication_methods(request.user))

    def set_password(self, user: User, password: str) -> None:
        membership.set_password(user, password, user)

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("account")


class MfaAdapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {
        "cannot_delete_authenticator": "An admin requires two-step sign-in of your account, so it must stay on.",
        "cannot_generate_recovery_codes": "Set up two-step sign-in first.",
        "incorrect_code": "This code is wrong, or has been used.",
    }

    def get_totp_label(self, user: User) -> str:
        return user.username

    def can_delete_authenticator(self, authenticator: Authenticator) -> bool:
        return not authenticator.user.must_have_totp
