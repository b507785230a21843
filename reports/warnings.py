"""A report's warnings, and the ones that several reports share."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.wording import listed

MAX_NAMED_UTILITIES = 5


@dataclass(frozen=True)
class Link:
    """The page that deals with a warning."""

    label: str
    url: str


@dataclass(frozen=True)
class ReportWarning:
    """Something that a reader must know before trusting a figure. Code tells warnings apart by `code`, not by text."""

    code: str
    text: str
    link: Link | None = None

    def __str__(self) -> str:
        return self.text


def no_records_window(understated: str = "rates are", utilities: Sequence[str] = ()) -> ReportWarning:
    """Warn that service from before the records began is counted (rule 7).

    `understated` names the figure with its verb, such as "the stock is". A page about one utility names none.
    """
    whose = f" for {listed(utilities, MAX_NAMED_UTILITIES)}" if utilities else ""
    return ReportWarning(
        "no-records-window",
        f"No records window is set{whose}. All past service counts, so {understated} too low if failures were not "
        "being recorded all that time.",
    )
