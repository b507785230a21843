"""What a unit is called: its station and user ID where the reader may see them, and else its maker and serial.

- For one unit, call `name_of(unit, user)`.
- For many units in one query, call `names_of(units, user)`.
- A row of `Unit.objects.for_list` or `Failure.objects.for_list` has `unit_name`, which suits a template.
- For values that you have already read, build a `UnitName`. Read its private parts with `if_shared`.

`str(unit)` knows no reader, so it is the maker and serial. For a provisional unit it is the user ID, which is
private: do not show it to a manufacturer.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.db.models import QuerySet

from participants.models import User
from participants.visibility import if_shared

if TYPE_CHECKING:
    from population.models import Unit


@dataclass(frozen=True, kw_only=True)
class UnitName:
    """A unit's name for one reader. A part that is unknown, or hidden from that reader, is blank or None."""

    station: str | None = None
    user_id: str | None = None
    manufacturer: str | None = None
    serial: str | None = None
    # The user ID by which a provisional unit is known. It is as private as any other user ID.
    known_as: str | None = None
    # It is an earlier unit (counting rule 16), so its place alone would name its successor.
    is_earlier: bool = False

    def __str__(self) -> str:
        """The short name: `Mill Road T1`, `Mill Road T1, earlier unit`, or else `Acme 4417`."""
        if self.place and self.is_earlier:
            return f"{self.place}, earlier unit"
        return self.place or self.identity

    @property
    def place(self) -> str:
        """`Mill Road T1`. It is blank if the reader sees neither part."""
        return place_name(self.station, self.user_id)

    @property
    def identity(self) -> str:
        """`Acme 4417`, `Provisional unit T1` or `Earlier unit T1`."""
        if self.is_earlier:
            return f"Earlier unit {self.known_as or ''}".strip()
        if self.known_as:
            return f"Provisional unit {self.known_as}"
        if not (self.manufacturer and self.serial):
            return "Provisional unit"
        return f"{self.manufacturer} {self.serial}"

    @property
    def full(self) -> str:
        """`Mill Road T1 (Acme 4417)`, or else `Acme 4417`."""
        if self.place and not self.is_earlier:
            return f"{self.place} ({self.identity})"
        return str(self)


def place_name(station: str | None, user_id: str | None) -> str:
    """Join a station and a user ID, either of which may be missing."""
    return " ".join(part for part in (station, user_id) if part)


def name_at(unit: "Unit", station: str | None, user_id: str | None) -> UnitName:
    """Name a unit at a given place, for a reader who is known to see its details."""
    return _name(unit, station, user_id, unit.known_as)


def name_of_row(unit: "Unit", row: object) -> UnitName:
    """Name a unit from what `for_list` added to a row. A row that was read in another way shows nothing private."""
    station = getattr(row, "station", None)
    user_id = getattr(row, "user_id", None)
    known_as = getattr(row, "shown_known_as", None)
    return _name(unit, station, user_id, known_as)


def _name(unit: "Unit", station: str | None, user_id: str | None, known_as: str | None) -> UnitName:
    manufacturer = unit.manufacturer.name if unit.manufacturer else None
    return UnitName(
        station=station,
        user_id=user_id,
        manufacturer=manufacturer,
        serial=unit.serial,
        known_as=known_as,
        is_earlier=unit.assumed,
    )


def name_of(unit: "Unit", user: User) -> UnitName:
    """Name a unit where it is now, or was last.

    It makes no query if `manufacturer`, `utility` and `position__installation` were selected with the unit.
    """
    if not unit.shows_details_to(user):
        return _name(unit, None, None, None)
    installation = None if unit.withdrawn else unit.position.installation
    if installation is None:
        return name_at(unit, None, None)
    return name_at(unit, installation.station, installation.user_id)


def names_of(units: "QuerySet[Unit]", user: User) -> dict[int, UnitName]:
    """Name each of these units where it is now, or was last, by its primary key."""
    rows = units.values_list(
        "pk",
        if_shared(user, "position__installation__station", "utility"),
        if_shared(user, "position__installation__user_id", "utility"),
        "manufacturer__name",
        "serial",
        if_shared(user, "known_as", "utility"),
        "assumed",
    )
    return {
        pk: UnitName(
            station=station,
            user_id=user_id,
            manufacturer=manufacturer,
            serial=serial,
            known_as=known_as,
            is_earlier=assumed,
        )
        for pk, station, user_id, manufacturer, serial, known_as, assumed in rows
    }
