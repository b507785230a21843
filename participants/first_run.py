"""Whether the first account is still to be created, and the code that allows it."""

from django.utils.crypto import constant_time_compare, salted_hmac

from participants.models import User


def needs_setup() -> bool:
    return not User.objects.exists()


def setup_code() -> str:
    """Return the code that `serve` prints.

    It proves that a visitor is the operator, and not just the first to connect.
    """
    return salted_hmac("first-account", "", algorithm="sha256").hexdigest()[:16]


def is_setup_code(text: str) -> bool:
    return constant_time_compare(text, setup_code())
