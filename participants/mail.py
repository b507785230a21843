"""Send notices by e-mail, if SMTP is configured. The pages show the same news, so a lost e-mail does no harm."""

import logging
from collections.abc import Iterable

from django.conf import settings
from django.core.mail import send_mass_mail
from django.db import transaction

from participants.models import Organisation, Role, User

log = logging.getLogger(__name__)


def notify(users: Iterable[User], subject: str, text: str, path: str) -> None:
    """Send each user a separate message after the transaction commits. Do not put details of records in it."""
    if not settings.SENDS_MAIL:
        return
    body = f"{text}\n\n{settings.PUBLIC_URL}{path}\n"
    letters = [(subject, body, None, [user.email]) for user in users if user.email and user.is_active]

    def send() -> None:
        try:
            send_mass_mail(letters)
        except OSError as error:
            log.warning("The notice “%s” could not be sent: %s", subject, error)

    transaction.on_commit(send)


def who_acts_for(organisation: Organisation | None) -> Iterable[User]:
    """Return the users who can act for a utility or a manufacturer, or for the pool if it is None."""
    return User.objects.filter(organisation=organisation).exclude(role__in=[Role.VIEWER, Role.ANALYST])
