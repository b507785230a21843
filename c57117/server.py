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

from c57117.ports import bind
from c57117.wsgi import application

# Enough threads to leave some for readers while writers wait for a long import.
THREADS = 32
# A browser keeps up to six connections open. Python on Windows can watch only 512 sockets.
CONNECTIONS = 500 if sys.platform == "win32" else 2000
# A connection may also hold a temporary file for its request, and one for its response.
FILES_PER_CONNECTION = 3


def serve(host: str, port: int, announce: Callable[[str], None]) -> None:
    """Listen, call `announce` with the address to visit, and serve until stopped."""
    if not 0 <= port <= 65535:
        raise CommandError("--port: Give a number from 0 to 65535.")
    names = _names_for(host)
    settings.ALLOWED_HOSTS += names
    try:
        server = waitress.create_server(
            application,
            sockets=bind(host, port),
            threads=THREADS,
            connection_limit=_connection_limit(),
            asyncore_use_poll=True,
            ident="c57117",
            **_proxy_options(),
        )
    except (OSError, ValueError) as error:
        raise CommandError(f"Cannot listen on {host} port {port}: {error}. Try another --port or --host.") from None
    listening = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    announce(settings.PUBLIC_URL or f"http://{names[0]}:{listening}")
    sys.stdout.flush()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()


def _connection_limit() -> int:
    """Ask the system for enough open files, and return how many connections fit in what it allows."""
    if sys.platform == "win32":
        return CONNECTIONS
    # Not at the top: Windows has no such module.
    import resource

    files = CONNECTIONS * FILES_PER_CONNECTION
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard != resource.RLIM_INFINITY:
        files = min(files, hard)
    if soft != resource.RLIM_INFINITY and soft < files:
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
    return files // FILES_PER_CONNECTION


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
