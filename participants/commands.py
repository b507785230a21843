"""Look up organisations and users by name, for the management commands."""

import difflib
from collections.abc import Mapping
from typing import Any

from django.core.management import CommandError

from participants.models import Kind, Organisation, User


def find_organisation(name: str, kind: Kind | None = None, user: User | None = None) -> Organisation:
    known = Organisation.objects.visible_to(user or User.operator())
    known = known.filter(kind=kind) if kind else known
    # If a utility and a manufacturer have the same name, choose the utility.
    if organisation := known.named(name).order_by("-kind").first():
        return organisation
    near = difflib.get_close_matches(name, [candidate.name for candidate in known], n=1)
    hint = f"Did you mean “{near[0]}”?" if near else "`org list` shows them and `org add` adds one."
    raise CommandError(f"There is no {kind or 'organisation'} named “{name}”. {hint}")


def find_user(name: str) -> User:
    try:
        return User.objects.get_by_natural_key(name)
    except User.DoesNotExist:
        raise CommandError(f"There is no account named “{name}”. `user list` shows them.") from None


def viewer(options: Mapping[str, Any]) -> User:
    """Return the account that --as names, or else the operator."""
    return find_user(options["as"]) if options["as"] else User.operator()
