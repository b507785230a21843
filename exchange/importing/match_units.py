"""Match each row to its unit: by manufacturer and serial, or else by the utility's own ID."""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby, islice, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from exchange.files import FileKind
from exchange.importing.choose_rows import numbered_id
from exchange.importing.lines import Line, Lines
from exchange.importing.row_errors import RefusedRowError, RowError, SetAsideError
from participants.models import Alias, Organisation
from population.counting.belonging import locate
from population.counting.facts import Stay
from population.models import Installation, Unit
from population.models.installation import date_order
from population.models.unit import serial_key
from tabular.partial_date import PartialDate, Precision
from tabular.words import fold


@dataclass(frozen=True)
class NewEarlierUnit:
    """An earlier unit in an export. Several may share a user ID, so its station and date are part of its key."""

    user_id: str
    station: str
    in_service: PartialDate | None


# A stored unit's primary key, a new unit's manufacturer and serial, a new provisional unit's user ID, or the above.
Target = int | tuple[str, str] | str | NewEarlierUnit


def known_as_of(target: Target) -> str:
    """Return the user ID by which a new unit is known, or "" if it has a manufacturer and a serial."""
    if isinstance(target, NewEarlierUnit):
        return target.user_id
    return target if isinstance(target, str) else ""


class Place(NamedTuple):
    """An installation that has a user ID, with the identity of its unit."""

    unit: int
    maker: str | None
    serial: str
    known_as: str
    station: str
    in_service: PartialDate | None
    removed: PartialDate | None
    # The unit is an earlier unit, and has no maker or no serial yet.
    assumed: bool
    in_service_assumed: bool


class UnitNotFoundError(RefusedRowError):
    """No unit, or more than one, fits the row."""


class UnknownUnitError(UnitNotFoundError):
    """The row names something that is not in the register."""

    lacks_unit = True


class LinesByUnit:
    """Groups a file's lines by unit, even if they are not adjacent. Units are in the order of their first lines."""

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        # Linked lists of row indexes: each unit's last row, and each row's previous row of that unit (-1 for none).
        self.last: dict[Target, int] = {}
        self.previous = array("i", [-1]) * len(lines.sheet.table.rows)

    def add(self, target: Target, index: int) -> None:
        self.previous[index] = self.last.get(target, -1)
        self.last[target] = index

    def indexes(self) -> Iterator[tuple[Target, int]]:
        """Yield each row's unit and index, without putting the row together."""
        for target, index in self.last.items():
            while index >= 0:
                yield target, index
                index = self.previous[index]

    def chunks(self, size: int) -> Iterator[dict[Target, list[Line]]]:
        rest = iter(self.last.items())
        while chunk := {target: self._ending_at(index) for target, index in islice(rest, size)}:
            yield chunk

    def _ending_at(self, index: int) -> list[Line]:
        indexes = []
        while index >= 0:
            indexes.append(self.lines.line(index))
            index = self.previous[index]
        return indexes[::-1]


class UnitFinder:
    """Finds the unit that a row names. Files and the API's bulk writes both use it."""

    remedy = "Load it in a population file first."

    def __init__(self, kind: FileKind, utility: Organisation) -> None:
        self.kind = kind
        self.utility = utility
        self.aliases = dict(Alias.objects.values_list("key", "maker__key"))
        # Cached, so that the many rows that name the same manufacturer or utility share one string.
        self.fold = lru_cache(4096)(fold)
        # If a unit was withdrawn and entered again, the live one comes last and replaces the other in `stored`.
        # An earlier unit is not there, since its user ID alone does not name it.
        units = Unit.objects.filter(utility=utility, assumed=False).order_by("-withdrawn")
        rows = units.values_list("manufacturer__key", "serial_key", "known_as", "pk").iterator()
        self.stored: dict[Target, int] = {known_as or (maker, serial): pk for maker, serial, known_as, pk in rows}
        self.completing: dict[int, tuple[str, str]] = {}

    def target(self, values: dict[str, Any]) -> Target:
        maker = self.fold(values.get("manufacturer", ""))
        serial = serial_key(values.get("serial", ""))
        maker = self.aliases.get(maker, maker)
        user_id = values.get("user_id", "")
        if maker and serial:
            target = self.stored.get((maker, serial)) or self._provisional(maker, serial, values)
            target = target or self._earlier(maker, serial, values)
            if target is None and not self.kind.has_units:
                raise UnknownUnitError(
                    "serial",
                    f"{self.utility} has no unit of this maker and serial. {self.remedy}",
                )
            return target or (maker, serial)
        if not user_id:
            raise UnitNotFoundError(
                "serial" if maker else "manufacturer",
                "Give the manufacturer and the serial, or else the unit’s user_id.",
            )
        if self.kind.has_units and values.get("assumed"):
            return self._exported_earlier(maker, serial, values)
        target = self._by_user_id(maker, serial, values)
        if target is None and (values.get("removed") or user_id not in self.stored):
            target = self._earlier(maker, serial, values)
        target = target or self.stored.get(user_id)
        if target is None and not self.kind.has_units:
            raise UnknownUnitError("user_id", f"{self.utility} has no unit with this user ID. {self.remedy}")
        return target or user_id

    def holders(self, values: dict[str, Any]) -> list[Place]:
        """Return every installation, of any date, that has had the row's user ID at its station."""
        return self._fitting("", "", values, dated=False)

    def units_sharing_positions(self) -> set[int]:
        """Return the units whose station and user ID another installation has had too."""
        sharing = set()
        for places in self._places.values():
            for _, at_station in groupby(places, attrgetter("station")):
                if len(units := [place.unit for place in at_station]) > 1:
                    sharing.update(units)
        return sharing

    def _earlier(self, maker: str, serial: str, values: dict[str, Any]) -> int | None:
        """Return the earlier unit that a register's row completes: the first at its position whose time it overlaps."""
        if not (self.kind.has_units and values.get("user_id") in self._ids_of_earlier):
            return None
        places = [place for place in self._fitting(maker, serial, values, dated=False) if place.assumed]
        fitting = sorted((place for place in places if _overlaps(place, values)), key=_by_date)
        if len({place.station for place in fitting}) > 1:
            raise UnitNotFoundError("user_id", "Several earlier units have this user ID. Add the station.")
        identity = (maker, serial or str(values.get("in_service")))
        for place in fitting:
            if self.completing.setdefault(place.unit, identity) == identity:
                return place.unit
        return None

    def _exported_earlier(self, maker: str, serial: str, values: dict[str, Any]) -> Target:
        """Find the unit of a row that is marked as an earlier unit. One of its two dates may have been corrected."""
        places = self._fitting(maker, serial, values, dated=False)
        for name in ("in_service", "removed"):
            for place in places:
                is_same = values.get(name) and values[name] == getattr(place, name)
                if is_same and (place.assumed or place.removed):
                    return place.unit
        return NewEarlierUnit(values["user_id"], values.get("station", "").casefold(), values.get("in_service"))

    @property
    def has_earlier_units(self) -> bool:
        return bool(self._ids_of_earlier)

    @cached_property
    def _ids_of_earlier(self) -> set[str]:
        earlier = Unit.objects.filter(utility=self.utility, assumed=True, withdrawn=False)
        return set(earlier.values_list("known_as", flat=True))

    def _provisional(self, maker: str, serial: str, values: dict[str, Any]) -> int | None:
        """Return the provisional unit that this row completes with a manufacturer and serial, if there is one."""
        if values.get("user_id") not in self.stored:
            return None
        for place in self._fitting(maker, serial, values):
            if place.known_as and not place.assumed:
                if self.completing.setdefault(place.unit, (maker, serial)) != (maker, serial):
                    raise UnitNotFoundError("user_id", "An earlier row gives this user ID another maker or serial.")
                return place.unit
        return None

    def _by_user_id(self, maker: str, serial: str, values: dict[str, Any]) -> int | None:
        """Find a unit by user ID.

        Station and date must fit too, because several units may have held an ID such as T1.
        """
        fitting = self._fitting(maker, serial, values)
        provisional = {place.unit for place in fitting if place.known_as and not place.assumed}
        units = provisional or {place.unit for place in fitting}
        if not self.kind.has_units and (holder := _either_side(fitting, values.get(self.kind.date))):
            return holder
        if not units and not self.kind.has_units and values["user_id"] not in self.stored:
            # If only one unit has ever had this ID, choose it, even for a date outside its service.
            units = {place.unit for place in self._fitting(maker, serial, values, dated=False)}
        if len(units) > 1 and len({place.station for place in fitting}) == 1:
            raise UnitNotFoundError(
                "user_id",
                "Several units have this user ID at one station, as in a bank. Add the serial of the one meant.",
            )
        if len(units) > 1:
            raise UnitNotFoundError(
                "user_id", "Several units have this user ID. Add the station, or the maker and serial."
            )
        return next(iter(units), None)

    def _fitting(self, maker: str, serial: str, values: dict[str, Any], *, dated: bool = True) -> list[Place]:
        def agree(one: str | None, other: str | None) -> bool:
            return not one or not other or one == other

        return [
            place
            for place in self._at(values["user_id"], values.get("station", "").casefold())
            if agree(maker, place.maker)
            and agree(serial, place.serial)
            and (not dated or self._dates_fit(values.get(self.kind.date), place))
        ]

    def _at(self, user_id: str, station: str) -> Sequence[Place]:
        """Return this ID's installations that are at this station or have none. Every station may have its own T1."""
        places = self._places.get(user_id, ())
        key = attrgetter("station")
        if not station:
            return places
        here = places[bisect_left(places, station, key=key) : bisect_right(places, station, key=key)]
        return [*places[: bisect_right(places, "", key=key)], *here]

    def _dates_fit(self, when: PartialDate | None, place: Place) -> bool:
        if when is None or place.in_service is None:
            return True
        if self.kind.has_units:
            return when.matches(place.in_service)
        ended = place.removed and when.compare(place.removed, Precision.MONTH) > 0
        return when.compare(place.in_service, Precision.MONTH) >= 0 and not ended

    @property
    def has_user_ids(self) -> bool:
        return bool(self._places)

    @cached_property
    def by_serial(self) -> dict[str, list[int]]:
        """The units that are not withdrawn, by the keys of their serials."""
        by_serial = defaultdict(list)
        units = Unit.objects.filter(utility=self.utility, withdrawn=False).exclude(serial_key="")
        for serial, pk in units.values_list("serial_key", "pk").iterator():
            by_serial[serial].append(pk)
        return dict(by_serial)

    @cached_property
    def _places(self) -> dict[str, Sequence[Place]]:
        """Return the installations of each user ID, sorted by station."""
        columns = (
            "unit",
            "unit__manufacturer__key",
            "unit__serial_key",
            "unit__known_as",
            "station_key",
            "in_service",
            "removed",
            "unit__assumed",
            "in_service_assumed",
        )
        rows = Installation.objects.live().filter(unit__utility=self.utility).exclude(user_id="")
        by_user_id = defaultdict(list)
        for user_id, *rest in rows.values_list("user_id", *columns).iterator():
            by_user_id[user_id].append(Place(*rest))
        return {user_id: tuple(sorted(places, key=attrgetter("station"))) for user_id, places in by_user_id.items()}


def _by_date(place: Place) -> tuple[Any, ...]:
    return date_order(place.in_service, place.removed)


def _overlaps(earlier: Place, values: dict[str, Any]) -> bool:
    """Whether a register's row was at the position in an earlier unit's time."""
    start = values.get("in_service")
    end = values.get("removed")
    if earlier.in_service is None or earlier.removed is None:
        return False
    if start is None:
        return bool(end and end.matches(earlier.removed))
    return start.is_before(earlier.removed) and (end is None or earlier.in_service.is_before(end))


def _either_side(places: Sequence[Place], when: PartialDate | None) -> int | None:
    """Choose between an earlier unit and its neighbour in time, for a date in the month in which they meet (rule 9)."""
    if not (when and any(place.in_service_assumed for place in places)):
        return None
    ordered = sorted(places, key=_by_date)
    stays = [Stay(place.unit, place.in_service, place.removed) for place in ordered if place.in_service]
    if len(stays) < len(places) or len({place.station for place in places}) > 1:
        return None
    if any(one.removed is None or other.in_service.is_before(one.removed) for one, other in pairwise(stays)):
        # They stood together, as in a bank.
        return None
    index = locate(when, stays)
    return None if index is None else ordered[index].unit


class UnitMatcher(UnitFinder):
    def __init__(self, lines: Lines, utility: Organisation) -> None:
        super().__init__(lines.sheet.kind, utility)
        self.lines = lines
        self.warnings: list[RowError] = []
        # What a kind's rules have looked up for this file.
        self.looked_up: dict[object, Any] = {}

    def group(self) -> tuple[LinesByUnit, list[RowError]]:
        lines = self.lines
        rules = self.lines.sheet.rules
        groups = LinesByUnit(lines)
        errors: list[RowError] = []
        owners = set(map(self.fold, lines.values_of("utility"))) - {""}
        for line in lines.having((*rules.unit_columns, "utility")):
            try:
                if len(owners) > 1 and self.fold(line.values.get("utility", "")) not in ("", self.utility.key):
                    raise RefusedRowError(
                        "utility", f"This file is being loaded for {self.utility}. Load each utility’s rows apart."
                    )
                groups.add(rules.find_unit(self, line.values), line.index)
            except RefusedRowError as error:
                faults = lines.set_aside if isinstance(error, SetAsideError) else errors
                faults.append(lines.row_error(line, error.column, str(error)))
                if error.lacks_unit:
                    lines.lacking_unit.add(line.number)
            else:
                self._warn_of_parallel_units(line)
        self._set_aside_unreadable()
        self.warnings += rules.doubts_about_units(groups, self.utility)
        return groups, errors

    def _set_aside_unreadable(self) -> None:
        """A row that is not for us is no error, even if one of its cells cannot be read."""
        lines = self.lines
        rules = self.lines.sheet.rules
        refused = {error.row for error in lines.errors}
        if not (refused and rules.screened_by):
            return
        columns = [column for column in lines.columns if column.name in rules.unit_columns]
        for index in (index for index, number in enumerate(lines.sheet.table.rows.numbers) if number in refused):
            line = lines.bare_line(index, columns)
            try:
                rules.find_unit(self, line.values)
            except SetAsideError as error:
                lines.set_aside.append(lines.row_error(line, error.column, str(error)))
                refused.remove(line.number)
            except RefusedRowError:
                continue
        lines.errors = [error for error in lines.errors if error.row in refused]

    def _warn_of_parallel_units(self, line: Line) -> None:
        by_id = not (self.kind.has_units or line.values.get("serial"))
        if by_id and (second := numbered_id(line.values.get("user_id", ""), 2)) in self.stored:
            message = f"This is taken as the first of its parallel units. The second is “{second}”."
            self.warnings.append(self.lines.row_error(line, "user_id", message))
