"""What every page needs."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest

from participants.models import Organisation


def site(request: HttpRequest) -> dict[str, Any]:
    context: dict[str, Any] = {
        "synthetic": Organisation.objects.filter(synthetic=True).exists,
        "section": request.path.split("/")[1],
    }
    if settings.DEMO:
        from c57117.demo import demo_accounts, demo_password

        context |= {"demo_accounts": demo_accounts, "demo_password": demo_password}
    return context
