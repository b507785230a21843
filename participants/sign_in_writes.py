"""Postpone what a sign-in writes to SQLite, so that it never waits for an import.

Django and allauth have no setting for these writes, so their methods are wrapped here. `RecoveryCodes` and
`compare_user_code` are internals of allauth, so pyproject.toml allows only the minor release that this was written for.
Sessions and rate limits are not in the database on SQLite (c57117/settings/accounts.py).
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from allauth.core.internal.cryptokit import compare_user_code
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.socialaccount.models import SocialAccount
from django.core.cache import cache
from django.db import connection

from core.write_lock import write_when_free
from participants.models import User
from participants.models.invitation import digest

# The columns that only note a sign-in.
NOTES: dict[Any, set[str]] = {
    User: {"last_login"},
    Authenticator: {"last_used_at"},
    SocialAccount: {"last_login", "extra_data"},
}
_validate_and_store = RecoveryCodes.validate_code


def postpone() -> None:
    """Wrap the methods, once. PostgreSQL needs none of this: an import locks only the rows that it writes."""
    if connection.vendor != "sqlite":
        return
    if RecoveryCodes.validate_code is _use_recovery_code:
        return
    RecoveryCodes.validate_code = _use_recovery_code
    for model, columns in NOTES.items():
        model.save = _postponing(model.save, columns)


def _postponing(save: Callable[..., None], columns: set[str]) -> Callable[..., None]:
    @wraps(save)
    def wrapper(*args: Any, **kwargs: Any) -> None:
        if (saved := kwargs.get("update_fields")) and columns.issuperset(saved):
            write_when_free(partial(save, *args, **kwargs))
        else:
            save(*args, **kwargs)

    return wrapper


def _use_recovery_code(codes: RecoveryCodes, code: str) -> bool:
    """Accept a recovery code once. The cache refuses a second use, even if the database never hears of the first."""
    right = [unused for unused in codes.get_unused_codes() if compare_user_code(actual=code, expected=unused)]
    if not right or not cache.add(f"recovery-code:{codes.instance.pk}:{digest(right[0])}", True, timeout=None):
        return False
    write_when_free(partial(_validate_and_store, codes, code))
    return True
