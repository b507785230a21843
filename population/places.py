"""Which unit stood where, and when.

Pages and manuals call a station with a user ID, such as Elm T1, a *position*. In code it is a *place*, because the
model `Position` is something else. A *tenure* is one unit's stay at one place.

    for place, stays in by_place(tenures(utility.pk)).items():
        before = predecessors(stays[-1], stays)

Stations and user IDs are private. Nothing here asks who is reading, so the caller must.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import UUID

from django.apps import apps
from django.db.models import QuerySet

from population.choices import Phases
from population.counting.belonging import ended_by_failures, undated_ending
from population.counting.facts import Interruption, Stay
from population.models import Installation, UnitRecord
from population.models.installation import date_order
from population.unit_names import place_name
from tabular.partial_date import PartialDate
from tabular.words import fold

BETWEEN_DIGITS = re.compile(r"(?<=\d)[\W_]+(?=\d)")
COLUMNS = (
    "pk", "uid", "station", "user_id", "in_service", "removed", "in_service_assumed", "removed_assumed", "kept",
    "unit_id", "unit__uid", "unit__phases", "unit__assumed",
)  # fmt: skip


class PlaceKey(NamedTuple):
    """What makes two places of one utility the same. Make one with `place_key`."""

    station: str
    user_id: str


@lru_cache(2**14)
def station_key(station: str) -> str:
    """A station's name without case, spacing or punctuation. Numbers stay apart: `Pad 1-1` is not `Pad 11`."""
    return "-".join(fold(part) for part in BETWEEN_DIGITS.split(station)) or station.casefold()


def place_key(station: str | None, user_id: str | None) -> PlaceKey:
    """`St. Mary` is `ST MARY`, but a user ID is compared as it is written."""
    return PlaceKey(station_key(station or ""), user_id or "")


@dataclass(frozen=True, slots=True)
class Tenure:
    """One installation, with the end that the ledger gives it."""

    unit_id: int
    unit_uid: UUID
    installation_id: int
    installation_uid: UUID
    # As written. Either may be blank.
    station: str
    user_id: str
    # None if it has no in-service date.
    start: PartialDate | None
    # Its removal, or the failure that scrapped it or made it a spare. None if nothing has ended it.
    end: PartialDate | None
    start_assumed: bool = False
    end_assumed: bool = False
    ended_by_failure: bool = False
    # It has no `end`, but a removal date that could not be read is kept as text. So it may have left.
    end_unreadable: bool = False
    phases: int | None = None
    # The unit is an earlier unit (counting rule 16).
    is_earlier: bool = False

    @property
    def place(self) -> PlaceKey:
        return place_key(self.station, self.user_id)

    @property
    def place_name(self) -> str:
        return place_name(self.station, self.user_id)

    @property
    def order(self) -> tuple[Any, ...]:
        """A key that sorts by start, and then by end."""
        return date_order(self.start, self.end), date_order(self.end, None), self.installation_id


def tenures(
    utility_id: int,
    places: Collection[PlaceKey] | None = None,
    *,
    stations: Collection[str] | None = None,
) -> list[Tenure]:
    """Return a utility's tenures in date order: all, or those at some places, or at some stations (by `station_key`).

    Withdrawn units and installations have none. It takes at most three queries.
    """
    installations = Installation.objects.live().filter(unit__utility=utility_id)
    there = installations
    if places is not None:
        places = set(places)
        stations = {place.station for place in places}
        there = there.filter(user_id__in={place.user_id for place in places})
    if stations is not None:
        stations = set(stations)
        there = there.filter(station__in=_spellings(there, stations))
        # A failure may belong to a unit's stay elsewhere, so each unit is read whole.
        installations = installations.filter(unit__in=there.values("unit"))

    rows_by_unit = defaultdict(list)
    for row in installations.values_list(*COLUMNS, named=True):
        rows_by_unit[row.unit_id].append(row)
    endings = _endings(installations)
    stays = [stay for unit_id, rows in rows_by_unit.items() for stay in _of_one_unit(rows, endings.get(unit_id, []))]

    if places is not None:
        stays = [stay for stay in stays if stay.place in places]
    elif stations is not None:
        stays = [stay for stay in stays if stay.place.station in stations]
    return sorted(stays, key=lambda stay: stay.order)


def _spellings(installations: QuerySet[Installation], stations: Collection[str]) -> list[str]:
    """Return every way in which these installations write the stations that have these keys."""
    written = installations.order_by().values_list("station", flat=True).distinct()
    return [station for station in written if station_key(station) in stations]


def by_place(stays: Iterable[Tenure]) -> dict[PlaceKey, list[Tenure]]:
    """Group tenures by place, keeping their order. One with no user ID is at no place, and is left out."""
    grouped = defaultdict(list)
    for stay in stays:
        if stay.user_id:
            grouped[stay.place].append(stay)
    return dict(grouped)


def overlap(one: Tenure, other: Tenure) -> bool:
    """Whether both were certainly there at one time. Dates that merely touch, such as 2015 and 2015-06, do not."""
    return _began_before_end_of(one, other) and _began_before_end_of(other, one)


def is_bank(stays: Collection[Tenure]) -> bool:
    """Whether units that stand together at one place are a bank: there are several, and all are single-phase."""
    return len(stays) > 1 and all(stay.phases == Phases.SINGLE for stay in stays)


def clash(one: Tenure, other: Tenure) -> bool:
    """Whether two units are on record at one place at one time, although they are no bank."""
    return one.unit_id != other.unit_id and not is_bank((one, other)) and overlap(one, other)


def companions(stay: Tenure, at_place: Iterable[Tenure]) -> list[Tenure]:
    """Return the other units' tenures that stood together with this one, as in a bank."""
    return [other for other in at_place if other.unit_id != stay.unit_id and overlap(stay, other)]


def predecessors(stay: Tenure, at_place: Iterable[Tenure]) -> list[Tenure]:
    """Return the tenure that ended last before this one began. There are several if a whole bank left at once."""
    ended = [(other.end, other) for other in at_place if other.end and _follows(stay, other)]
    last = max((end.parts for end, _ in ended), default=None)
    return [other for end, other in ended if end.parts == last]


def successors(stay: Tenure, at_place: Iterable[Tenure]) -> list[Tenure]:
    """Return the tenure that began first after this one ended. There are several if a whole bank came at once."""
    later = sorted((other for other in at_place if _follows(other, stay)), key=lambda other: other.order)
    return [other for other in later if other.start == later[0].start]


def generations(at_place: Iterable[Tenure]) -> list[list[Tenure]]:
    """Split one place's tenures into groups that succeed one another. Those in one group are linked by overlaps."""
    groups: list[list[Tenure]] = []
    for stay in sorted(at_place, key=lambda stay: stay.order):
        if groups and any(overlap(stay, other) for other in groups[-1]):
            groups[-1].append(stay)
        else:
            groups.append([stay])
    return groups


def _follows(later: Tenure, earlier: Tenure) -> bool:
    return earlier.end is not None and earlier.order < later.order and not overlap(earlier, later)


def _began_before_end_of(stay: Tenure, other: Tenure) -> bool:
    if other.end is None:
        return True
    if stay.start:
        return stay.start.is_before(other.end)
    # With no in-service date, all that is known is that it was there just before its end, or is there today.
    return stay.end is not None and not other.end.is_before(stay.end)


def _endings(installations: QuerySet[Installation]) -> dict[int, list[Interruption]]:
    """Return the failures that end service (counting rule 2), for each unit of these installations."""
    endings = defaultdict(list)
    for model in apps.get_models():
        if issubclass(model, UnitRecord) and model.may_end_service is not None:
            records = model.objects.filter(model.may_end_service, withdrawn=False)
            for record in records.filter(unit__in=installations.values("unit")):
                if isinstance(fact := record.fact(), Interruption):
                    endings[record.unit_id].append(fact)
    return endings


def _of_one_unit(rows: Sequence[Any], endings: Sequence[Interruption]) -> list[Tenure]:
    ends = {row.pk: row.removed for row in rows}
    if endings:
        dated = [Stay(row.pk, row.in_service, row.removed) for row in rows if row.in_service]
        ended = ended_by_failures(dated, endings)
        ends |= {stay.key: stay.removed for stay in ended}
        removals = [row.removed for row in rows if row.removed]
        for row in rows:
            if not (row.in_service or row.removed):
                ends[row.pk] = undated_ending(ended, removals, endings)
    return [_tenure(row, ends[row.pk]) for row in rows]


def _tenure(row: Any, end: PartialDate | None) -> Tenure:
    ended_by_failure = end != row.removed
    return Tenure(
        unit_id=row.unit_id,
        unit_uid=row.unit__uid,
        installation_id=row.pk,
        installation_uid=row.uid,
        station=row.station,
        user_id=row.user_id,
        start=row.in_service,
        end=end,
        start_assumed=row.in_service_assumed and row.in_service is not None,
        end_assumed=row.removed_assumed and end is not None and not ended_by_failure,
        ended_by_failure=ended_by_failure,
        end_unreadable=end is None and "removed" in row.kept,
        phases=row.unit__phases,
        is_earlier=row.unit__assumed,
    )
