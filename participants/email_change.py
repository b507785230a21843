"""Verify a new e-mail address: it takes effect only when its user opens a link that was sent to it."""

from datetime import timedelta

from django.core import signing
from django.db import transaction
from django.urls import reverse

from participants.forms.base import log
from participants.links import mail_link
from participants.mail import notify
from participants.models import Change, User

LIFE = timedelta(days=1)


def send_link(user: User, address: str) -> bool:
    """Send the link, and return whether it was sent."""
    path = reverse("verify_email", query={"code": signing.dumps(address, salt=_salt(user))})
    text = f"Open this link within a day to use this address for {user.username}. Ignore it if you did not ask."
    return mail_link(address, "Confirm your e-mail address", text, path)


def address_in(code: str, user: User) -> str | None:
    """Return the address that a link's code confirms for this user, or None if the code does not work."""
    try:
        return signing.loads(code, salt=_salt(user), max_age=LIFE)
    except signing.BadSignature:
        return None


@transaction.atomic
def confirm(user: User, address: str) -> None:
    """Change the address, and tell the old one."""
    text = f"The account {user.username} now has another e-mail address. If you did not change it, tell an admin."
    notify([user], "Your e-mail address has changed", text, reverse("account"))
    User.objects.filter(pk=user.pk).update(email=address)
    log(user, user, {"email": user.email}, {"email": address})


def _salt(user: User) -> str:
    """A code dies with any change to the account, so it works once, and an older link cannot undo a later change."""
    changes = Change.objects.filter(subject=(user.organisation or user).uid, record=user.uid).count()
    return f"e-mail {user.uid} {user.email} {user.password} {user.session_epoch} {changes}"
