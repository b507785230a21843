"""A reader's place in the history. It is encrypted, because the history's ids would show how busy others are."""

import struct
from base64 import urlsafe_b64decode, urlsafe_b64encode
from dataclasses import dataclass
from typing import Self

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from django.utils.crypto import salted_hmac
from rest_framework.exceptions import APIException

from participants.models import Change, User

PACKING = struct.Struct(">qqd")


class StartAgain(APIException):
    status_code = 410

    def __init__(self, why: str) -> None:
        super().__init__(f"{why} Empty your copy, and start again without a cursor.")


@dataclass(frozen=True)
class Cursor:
    # The id of the last entry that the reader has been given.
    position: int
    # The id of the last entry when it first asked. What had gone by then is no news to it.
    start: int

    @property
    def latest(self) -> int:
        return max(self.position, self.start)

    def write(self, user: User) -> str:
        plain = PACKING.pack(self.position, self.start, self._time())
        return urlsafe_b64encode(_cipher().encrypt(plain, _audience(user))).decode().rstrip("=")

    @classmethod
    def read(cls, text: str, user: User) -> Self:
        try:
            position, start, time = PACKING.unpack(_cipher().decrypt(urlsafe_b64decode(f"{text}=="), _audience(user)))
        except (ValueError, InvalidTag):
            raise StartAgain("This is not a cursor that this server gave to your organisation.") from None
        cursor = cls(position, start)
        if cursor._time() != time:
            raise StartAgain("The server has been restored from a backup that is older than this cursor.")
        return cursor

    def _time(self) -> float:
        """When its entry was made. After a restore, the same id may belong to another entry."""
        when = Change.objects.filter(pk=self.latest).values_list("when", flat=True).first()
        return when.timestamp() if when else 0


def _cipher() -> AESSIV:
    # This mode gives the same text for the same place, so a cursor moves only when its reader has news.
    return AESSIV(salted_hmac("c57117 cursor", "key", algorithm="sha256").digest())


def _audience(user: User) -> list[bytes]:
    """A cursor holds for those who see the same records."""
    return [user.organisation.uid.bytes if user.organisation else b"pool"]
