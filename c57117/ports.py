"""Take a port for the server alone. Two servers on one port would let someone enter real records into the demo."""

import ipaddress
import socket
from contextlib import ExitStack
from typing import Any


def bind(host: str, port: int) -> list[socket.socket]:
    """Return a bound socket for each address of the host, where `*` is every address. Raise OSError if one is taken."""
    name = None if host == "*" else host.strip("[]")
    resolved = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    with ExitStack() as opened:
        sockets = []
        for family, address in dict.fromkeys((info[0], info[4]) for info in resolved):
            if port and ipaddress.ip_address(address[0]).is_unspecified and family == socket.AF_INET:
                # Windows and macOS let a server take "every address" beside one that has the loopback address.
                _bound(family, ("127.0.0.1", port)).close()
            sockets.append(opened.enter_context(_bound(family, address)))
        opened.pop_all()
    return sockets


def _bound(family: int, address: Any) -> socket.socket:
    with ExitStack() as opened:
        listener = opened.enter_context(socket.socket(family, socket.SOCK_STREAM))
        # On Windows, SO_REUSEADDR shares a port that is in use. Elsewhere, it only allows a quick restart.
        listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
        if family == socket.AF_INET6:
            listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        listener.bind(address)
        opened.pop_all()
    return listener
