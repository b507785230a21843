"""What validation finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from records.models import Record


@dataclass(frozen=True)
class Problem:
    """Something wrong, or, where it is returned as a doubt, something that may be."""

    record: "Record"
    item: str | None
    message: str
    # The record that it clashes with. Always one that the same utility can see.
    other: "Record | None" = None


class RefusedError(Exception):
    """Nothing was saved."""

    def __init__(self, errors: Sequence[Problem]) -> None:
        super().__init__(" ".join(problem.message for problem in errors[:5]))
        self.errors = errors


class UnconfirmedError(RefusedError):
    """Nothing was saved, but it will be once these doubts are confirmed."""


class StaleError(Exception):
    """The record has changed since the version that the edit started from."""

    def __init__(self, record: "Record") -> None:
        super().__init__("This record was changed by someone else after you opened it.")
        self.record = record
