"""Messages for the user when the database or the disk fails."""

import errno
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError


@dataclass(frozen=True)
class ServiceError:
    status: int
    title: str
    advice: str


BUSY = ServiceError(
    409, "The records are busy", "A large import or another long change is being saved. Try again when it is done."
)
FULL = ServiceError(
    503, "The server cannot write to its disk", "It may be full. Tell the server’s operator, and try again afterwards."
)
LOST = ServiceError(
    503, "The database cannot be reached", "Try again shortly. If this lasts, tell the server’s operator."
)


def diagnose(error: BaseException | None) -> ServiceError | None:
    """Classify a busy database, a full disk or a lost connection. Return None for other errors, which are our bugs."""
    if isinstance(error, OSError):
        return FULL if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) else None
    if not isinstance(error, OperationalError | InterfaceError):
        return None
    code = getattr(error.__cause__, "sqlite_errorname", None) or getattr(error.__cause__, "pgcode", None) or ""
    if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED", "55P03", "40P01", "40001")):
        return BUSY
    return FULL if code.startswith(("SQLITE_FULL", "SQLITE_IOERR", "53100")) else LOST
