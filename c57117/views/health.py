"""The health check, and the page for server errors."""

import sys

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe
from django.views.defaults import server_error

from core.db_errors import diagnose
from participants.models import Organisation


@login_not_required
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    try:
        Organisation.objects.exists()
    except Error:
        return JsonResponse({"status": "the database cannot be reached"}, status=503)
    return JsonResponse({"status": "ok"})


def failed(request: HttpRequest) -> HttpResponse:
    """Show the page for an uncaught error. This must work without the database."""
    if (service_error := diagnose(sys.exception())) is None:
        return server_error(request)
    return HttpResponse(
        render_to_string("service_error.html", {"service_error": service_error, "title": service_error.title}),
        status=service_error.status,
    )
