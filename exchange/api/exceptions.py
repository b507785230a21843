"""Every error is `{"detail": "...", "errors": {"key": ["..."]}}`. `errors` is empty unless some input is at fault."""

import logging
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.http import Http404
from rest_framework import views
from rest_framework.exceptions import NotFound, ParseError, ValidationError
from rest_framework.response import Response

from core.db_errors import diagnose
from records.exceptions import StaleError

logger = logging.getLogger(__name__)

MAX_NAMED = 20


def respond(error: Exception, context: dict[str, Any]) -> Response:
    if isinstance(error, ValidationError):
        errors = dict(_flat(error.detail))
        named = ", ".join(islice(errors, MAX_NAMED)) + (" and more" if len(errors) > MAX_NAMED else "")
        return _response(400, f"Correct these and try again: {named}.", errors)
    if isinstance(error, StaleError):
        return _response(409, f"This record is now at version {error.record.version}. Read it again, then change it.")
    if isinstance(error, Http404):
        error = NotFound("There is no such record.")
    if isinstance(error, SuspiciousOperation):
        error = ParseError("The request is too large, or is malformed.")
    if response := views.exception_handler(error, context):
        response.data["errors"] = {}
        return response
    logger.error("%s failed", context["request"].path, exc_info=error)
    if service_error := diagnose(error):
        return _response(service_error.status, f"{service_error.title}. {service_error.advice}")
    return _response(500, "Something went wrong on the server. Its log has the details.")


def _response(status: int, detail: str, errors: dict[str, list[str]] | None = None) -> Response:
    return Response({"detail": detail, "errors": errors or {}}, status)


def _flat(errors: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, list[str]]]:
    for key, messages in errors.items():
        if isinstance(messages, dict):
            yield from _flat(messages, f"{prefix}{key}.")
        else:
            yield prefix + key, messages
