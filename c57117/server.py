"""The production web server."""

import contextlib
import ipaddress
import signal
import socket
import sys
from collections.abc import Callable
from typing import Any

import waitress
from django.conf import settings
from django.core.management import CommandError

from c57117.wsgi import application

# Enough threads to leave some for readers while writers wait for a long import.
THREADS = 32


def serve(host: str, port: int, announce: Callable[[str], None]) -> None:
    """Listen, call `announce` with the address to visit, and serve until stopped."""
    if not 0 <= port <= 65535:
        raise CommandError("--port: Give a number from 0 to 65535.")
    names = _names_for(host)
    settings.ALLOWED_HOSTS += names
    try:
        server = waitress.create_server(
            application, host=host, port=port, threads=THREADS, ident="c57117", **_proxy_options()
        )
    except (OSError, ValueError) as error:
        raise CommandError(f"Cannot listen on {host} port {port}: {error}. Try another --port or --host.") from None
    listening = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    announce(settings.PUBLIC_URL or f"http://{names[0]}:{listening}")
    sys.stdout.flush()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()


def _proxy_options() -> dict[str, Any]:
    """Trust the proxy's headers for the visitor's address and scheme. Waitress removes them from other senders."""
    if not settings.PROXY:
        return {}
    return {"trusted_proxy": settings.PROXY, "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"}}


def _names_for(host: str) -> list[str]:
    """Return the host names by which a browser may reach this address, the best one first."""
    with contextlib.suppress(ValueError):
        address = ipaddress.ip_address(host)
        if address.is_unspecified:
            return _own_names()
        return [f"[{host}]" if address.version == 6 else host]
    return [host]


def _own_names() -> list[str]:
    names = [socket.gethostname().lower()]
    with contextlib.suppress(OSError):
        name, aliases, addresses = socket.gethostbyname_ex(names[0])
        names += [name, *aliases, *addresses]
    return names
