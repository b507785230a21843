"""The web application. With a WSGI server of your own, run `c57117 upgrade` before starting it."""

import os
from typing import Any

from django.core.wsgi import get_wsgi_application
from django.utils.http import parse_header_parameters

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "c57117.settings")
_django = get_wsgi_application()


def application(environ: Any, start_response: Any) -> Any:
    try:
        # Check the header here, because Django parses it before its error handling starts.
        parse_header_parameters(environ.get("CONTENT_TYPE", ""))
    except (LookupError, ValueError):
        start_response("400 Bad Request", [("Content-Type", "text/plain")])
        return [b"The Content-Type header is malformed.\n"]
    return _django(environ, start_response)
