"""The inputs and outputs of `build_ledger`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntFlag

from tabular.partial_date import PartialDate


class Exclusion(IntFlag):
    """A reason why time or an event does not count. The values are stored. Of several, the first is reported."""

    NONE = 0
    PENDING_TRANSFER = 1
    OUT_OF_SCOPE = 2
    OVERLOADED = 4
    UNMENDED = 256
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
    # True if the unit was there before `in_service`, which then says nothing of its age (rule 16).
    start_assumed: bool = False
    # True if it had left by `removed`, but the real date is unknown.
    end_assumed: bool = False


@dataclass(frozen=True, slots=True)
class Pause:
    """A recorded de-energization."""

    deenergized: PartialDate
    reenergized: PartialDate | None = None


@dataclass(frozen=True, slots=True)
class Interruption:
    """The effect of one Form 2 on service. A defect has a date but no effect."""

    key: Hashable
    date: PartialDate
    days: float | None = None
    ends_service: bool = False
    untanked: bool = False
    during_installation: bool = False
    # Of the two dispositions that end service, the one from which a unit does not come back.
    scrapped: bool = False


@dataclass(frozen=True, slots=True)
class Logged:
    """An entry of the outage log that has an end, on the local clock."""

    start: datetime
    end: datetime
    # The key, as text, of the Form 2 that it is part of.
    report: str = ""


Fact = Stay | Pause | Interruption | Logged


@dataclass(frozen=True, slots=True)
class Life:
    """All the facts on record about one unit, in any order."""

    facts: Sequence[Fact]
    exclusions: Exclusion = Exclusion.NONE
    # Its facts under other owners. They affect only its age (rule 8) and whether it was untanked (rule 5).
    elsewhere: Sequence[Fact] = ()


@dataclass(frozen=True, slots=True)
class Span:
    """A period in which the same exclusions apply, in ticks from `start` up to but not including `end`."""

    stay: Hashable
    start: int
    end: int
    exclusions: Exclusion


@dataclass(frozen=True, slots=True)
class Placement:
    """The stay and tick of an interruption, and any reasons why it does not count."""

    stay: Hashable | None
    at: int
    exclusions: Exclusion


@dataclass(frozen=True, slots=True)
class Ledger:
    # The first in-service date. None if there is none, or if it is only assumed.
    born: PartialDate | None = None
    spans: list[Span] = field(default_factory=list)
    placements: dict[Hashable, Placement] = field(default_factory=dict)
    # The end of each stay, from Section III or a failure, in date order. None if the stay has not ended.
    ends: dict[Hashable, PartialDate | None] = field(default_factory=dict)
    # The stays in date order, each with that end.
    stays: list[Stay] = field(default_factory=list)
