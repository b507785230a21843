"""Keep working while an import holds SQLite's one write lock.

Our transactions take that lock as they begin, so that a save waits for its turn and never fails half-way. This module
is for the code that must not wait: reading, previews, and the small writes that come with a sign-in.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal

from django.db import OperationalError, connection, transaction
from django.http import HttpRequest, HttpResponse

from core.db_errors import BUSY, diagnose

log = logging.getLogger(__name__)
_read_only = ContextVar("read_only", default=False)


@contextmanager
def begin_as(mode: Literal["DEFERRED", "IMMEDIATE"]) -> Iterator[None]:
    """Choose how SQLite's transactions begin. A deferred one takes the write lock only if it writes."""

    def rewrite(execute: Callable[..., Any], sql: Any, *rest: Any) -> Any:
        return execute(f"BEGIN {mode}" if sql in ("BEGIN DEFERRED", "BEGIN IMMEDIATE") else sql, *rest)

    with connection.execute_wrapper(rewrite):
        yield


def read_without_waiting(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware: opening a page takes no write lock, even if its view is one transaction."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method not in ("GET", "HEAD"):
            return get_response(request)
        with begin_as("DEFERRED"):
            return get_response(request)

    return middleware


@contextmanager
def read_only() -> Iterator[None]:
    """Run the write path as a preview, which locks nothing. SQLite refuses any write inside this block."""
    token = _read_only.set(True)
    try:
        with begin_as("DEFERRED"), _pragma("query_only", 1):
            yield
    finally:
        _read_only.reset(token)


def is_read_only() -> bool:
    return _read_only.get()


def write_if_free(write: Callable[[], object]) -> bool:
    """Run a write, unless it would have to wait for SQLite's lock. Return whether it ran."""
    try:
        with _pragma("busy_timeout", 0), transaction.atomic():
            write()
    except OperationalError as error:
        if diagnose(error) is not BUSY:
            raise
        return False
    return True


def write_when_free(write: Callable[[], object]) -> None:
    """Run a write now or, if SQLite is busy, in a thread that waits for it. It is lost if the server stops first."""
    if not write_if_free(write):
        threading.Thread(target=_keep_trying, args=[write], name="write_when_free", daemon=True).start()


def _keep_trying(write: Callable[[], object]) -> None:
    try:
        while True:
            try:
                # Each try waits as long as any save does.
                with transaction.atomic():
                    write()
            except OperationalError as error:
                if diagnose(error) is not BUSY:
                    raise
            else:
                return
    except Exception:
        log.exception("A postponed write failed")
    finally:
        connection.close()


@contextmanager
def _pragma(name: str, value: int) -> Iterator[None]:
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    # Use the raw connection: Django's cursor refuses all statements in a transaction marked for rollback.
    execute = connection.connection.execute
    (usual,) = execute(f"PRAGMA {name}").fetchone()
    execute(f"PRAGMA {name} = {value:d}")
    try:
        yield
    finally:
        execute(f"PRAGMA {name} = {usual:d}")
