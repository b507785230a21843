"""What a reconciliation starts from: the file's rows, the units on record, and the user's answers."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from population.places import PlaceKey, Tenure, place_key
from population.unit_names import place_name
from tabular.partial_date import PartialDate


class Place(NamedTuple):
    """A station and a user ID, as they are written."""

    station: str
    user_id: str

    def __str__(self) -> str:
        return place_name(self.station, self.user_id) or "no stated position"

    @classmethod
    def of(cls, stay: Tenure) -> "Place":
        return cls(stay.station, stay.user_id)

    @property
    def key(self) -> PlaceKey:
        return place_key(self.station, self.user_id)


@dataclass(slots=True)
class Row:
    """One row of the register."""

    index: int
    # A stored unit's primary key, or any other key for a unit that is not on record.
    unit: Hashable
    name: str
    place: Place
    start: PartialDate | None
    # False if the row says that the unit has left, or is a spare.
    in_service: bool = True
    # It says only that the unit is a spare, and gives no dates.
    in_store: bool = False


@dataclass(slots=True)
class Held:
    """A unit on record."""

    name: str
    # In date order.
    stays: Sequence[Tenure]
    # It is the utility's, and neither a spare nor removed.
    in_service: bool = True
    spare: bool = False
    # A file that is newer than this register has spoken of it.
    has_newer_facts: bool = False
    # The date of its last failure, log entry or de-energization.
    last_seen: PartialDate | None = None


@dataclass
class Register:
    """The file, and what is said of it."""

    date: PartialDate
    rows: Sequence[Row]
    # The units and places that refused or skipped rows name.
    unread_units: set[int] = field(default_factory=set)
    unread_places: set[PlaceKey] = field(default_factory=set)
    # The dates of the nearest complete registers that are already loaded.
    previous: PartialDate | None = None
    following: PartialDate | None = None
    # The places that earlier imports renamed.
    renamed: Mapping[PlaceKey, Place] = field(default_factory=dict)
    # By a question's key, or by its topic for all the questions of that topic.
    answers: Mapping[str, str] = field(default_factory=dict)
    # Another date at the same place corrects the stored one.
    corrects_dates: bool = False


def is_named(place: PlaceKey, named: set[PlaceKey]) -> bool:
    """Whether some rows may mean this place. A row that lacks its station or its ID may mean several."""
    partly = {PlaceKey("", place.user_id), PlaceKey(place.station, "")} - {PlaceKey("", "")}
    return place in named or not partly.isdisjoint(named)
