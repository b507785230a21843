"""What the ledger is built from, and what it holds."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from enum import IntFlag

from tabular.partial_date import PartialDate


class Exclusion(IntFlag):
    """Why time or an event does not count. The values are stored. Where several apply, the lowest is reported."""

    NONE = 0
    PENDING_TRANSFER = 1
    OUT_OF_SCOPE = 2
    OVERLOADED = 4
    UNTANKED = 8
    DURING_INSTALLATION = 16
    NOT_INSTALLED = 32
    DEENERGIZED = 64
    NOT_OBSERVED = 128


@dataclass(frozen=True, slots=True)
class Stay:
    """An installation that has an in-service date."""

    key: Hashable
    in_service: PartialDate
    removed: PartialDate | None = None
    observed_from: PartialDate | None = None


@dataclass(frozen=True, slots=True)
class Pause:
    """A recorded de-energization."""

    deenergized: PartialDate
    reenergized: PartialDate | None = None


@dataclass(frozen=True, slots=True)
class Interruption:
    """A Form 2, reduced to its effect on service. A defect has a date and no effect."""

    key: Hashable
    date: PartialDate
    days: float | None = None
    ends_service: bool = False
    untanked: bool = False
    during_installation: bool = False


Fact = Stay | Pause | Interruption


@dataclass(frozen=True, slots=True)
class Life:
    """Everything on record about one unit, in any order."""

    facts: Sequence[Fact]
    exclusions: Exclusion = Exclusion.NONE
    # Its facts under other owners. Only its age (rule 8) and an untanking (rule 5) carry over.
    elsewhere: Sequence[Fact] = ()


@dataclass(frozen=True, slots=True)
class Span:
    """A stretch of time, in ticks from `start` up to but not including `end`, that is counted or excluded alike."""

    stay: Hashable
    start: int
    end: int
    exclusions: Exclusion


@dataclass(frozen=True, slots=True)
class Placement:
    """Where an interruption falls."""

    stay: Hashable | None
    at: int
    exclusions: Exclusion


@dataclass(frozen=True, slots=True)
class Ledger:
    born: PartialDate | None = None
    spans: list[Span] = field(default_factory=list)
    placements: dict[Hashable, Placement] = field(default_factory=dict)
    # When each stay ends, by Section III or by a failure; None while it goes on. In date order.
    ends: dict[Hashable, PartialDate | None] = field(default_factory=dict)
