"""What a reconciliation comes to: its findings, its questions, and the edits that follow."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple
from uuid import UUID

from exchange.importing.reconciling.facts import Place
from population.places import PlaceKey

# The topics of questions.
SERIAL = "serial_changes"
PLACE = "place_changes"
GONE = "many_gone"
# The question that an ordinary import raises: is this register complete?
COMPLETE = "complete"


class Group(StrEnum):
    NEW = "new"
    REPLACED = "replaced"
    MOVED = "moved"
    RENAMED = "renamed"
    CORRECTED = "corrected"
    GONE = "gone"


class Finding(NamedTuple):
    group: Group
    name: str
    text: str
    # The index of the row that shows it, or None if no row does.
    row: int | None = None
    # The stored unit, if the file does not list it.
    absent: int | None = None


class Doubt(NamedTuple):
    """A question. While it is open, the plan takes the answer that changes no service."""

    topic: str
    key: str
    text: str
    answer: str
    row: int | None = None


class Notice(NamedTuple):
    row: int | None
    text: str


class Departure(NamedTuple):
    """The end of a stay. If the unit has no installation, `installation` is None."""

    installation: UUID | None
    place: PlaceKey
    values: dict[str, Any]


@dataclass
class Plan:
    findings: list[Finding] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    # By a row's index: the values to load in place of its own.
    values: dict[int, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    # Those of them that follow from earlier answers. An ordinary import uses these too.
    recalled: dict[int, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    # The rows that may fill gaps in the records, but change nothing.
    outdated: set[int] = field(default_factory=set)
    # By unit and installation: the values to store before the unit's rows are loaded.
    edits: dict[int, dict[UUID, dict[str, Any]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(dict)))
    # The units that the file does not list, and that leave service.
    departures: dict[int, Departure] = field(default_factory=dict)
    # The spares that are now in service.
    installed: set[int] = field(default_factory=set)
    # The stored unit that a row's unknown maker and serial turn out to mean.
    same_unit: dict[Hashable, int] = field(default_factory=dict)
    renamed_places: dict[PlaceKey, Place] = field(default_factory=dict)
    # The new names of whole stations, by the keys of their old ones.
    renamed_stations: dict[str, str] = field(default_factory=dict)

    @property
    def open_doubts(self) -> list[Doubt]:
        return [doubt for doubt in self.doubts if not doubt.answer]
