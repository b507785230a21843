"""What every page needs."""

from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest

from participants.models import Organisation
from reports.editions.returns import is_pool


def site(request: HttpRequest) -> dict[str, Any]:
    context: dict[str, Any] = {
        "synthetic": Organisation.objects.filter(synthetic=True).exists,
        "is_pool": cache(is_pool),
        "section": request.path.split("/")[1],
    }
    if settings.DEMO:
        from c57117.demo import demo_accounts, demo_password

        context |= {"demo_accounts": demo_accounts, "demo_password": demo_password}
    return context
