"""Create and send one-time links. Their codes are in the query string, which the server does not log."""

import logging
from uuid import UUID

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.mail import send_mail
from django.urls import reverse

from participants.models import User

log = logging.getLogger(__name__)


class ResetTokens(PasswordResetTokenGenerator):
    """Password reset tokens. A token expires on a new password or e-mail address, a sign-in, or a deactivation."""

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)} {user.session_epoch}"


def reset_path(user: User) -> str:
    # allauth's own link is not used, because it shows the account's sequential ID.
    return reverse("new_password", query={"code": f"{user.uid.hex}.{ResetTokens().make_token(user)}"})


def user_to_reset(code: str) -> User | None:
    uid, _, token = code.partition(".")
    try:
        user = User.objects.filter(uid=UUID(uid), is_active=True).first()
    except ValueError:
        return None
    return user if ResetTokens().check_token(user, token) else None


def mail_link(address: str, subject: str, text: str, path: str) -> bool:
    """E-mail a link, and return whether it was sent. It starts with C57117_URL, never with a request's Host header."""
    if not settings.SENDS_MAIL:
        return False
    try:
        send_mail(subject, f"{text}\n\n{settings.PUBLIC_URL}{path}\n", None, [address])
    except (OSError, ValueError) as error:
        log.warning("The message “%s” could not be sent: %s", subject, error)
        return False
    return True
