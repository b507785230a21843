"""Template variables for every page."""

from functools import cache, partial
from typing import Any, cast

from django.conf import settings
from django.http import HttpRequest

from c57117.navigation import menu
from participants.models import Organisation, User
from reports.editions.returns import is_pool


def in_a_pool(request: HttpRequest) -> bool:
    """Return `is_pool`, asking the database once for each request."""
    if "is_pool" not in vars(request):
        vars(request)["is_pool"] = is_pool()
    return bool(vars(request)["is_pool"])


def site(request: HttpRequest) -> dict[str, Any]:
    pool = partial(in_a_pool, request)
    section = request.path.split("/")[1]
    context: dict[str, Any] = {
        "synthetic": Organisation.objects.filter(synthetic=True).exists,
        "is_pool": pool,
        "section": section,
        "menu": cache(lambda: menu(cast(User, request.user), section, pool())),
    }
    if settings.DEMO:
        from c57117.demo.accounts import demo_accounts, demo_password

        context |= {"demo_accounts": demo_accounts, "demo_password": demo_password}
    return context
