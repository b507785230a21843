"""The earlier units that the records point to (counting rule 16). Nothing here adds one: see `adding`.

An offer names a station and a user ID, which are private. So a manufacturer gets none.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from failures.models import Failure
from outage_log.earlier_units.overlaps import Overlap, find_overlaps
from outage_log.earlier_units.traces import Trace, may_have_traces, service_endings, set_aside_rows, stray_records
from outage_log.models import DeclinedOffer, LoggedOutage, MissedRow
from participants.models import Organisation, User
from participants.remembering import remembered
from population.counting import clock
from population.models.unit import serial_key
from population.places import PlaceKey, Tenure, by_place, place_key, tenures
from population.unit_names import place_name
from tabular.partial_date import PartialDate
from tabular.words import fold


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A time at one position for which the register has no unit, or has one that lacks its records."""

    utility_id: int
    station: str
    user_id: str
    # None while the utility has no records window.
    since: PartialDate | None
    # None only for a unit on record that is still in service.
    until: PartialDate | None
    traces: tuple[Trace, ...] = ()
    # The unit whose ratings the earlier unit takes. None if there is none to go by.
    successor: Tenure | None = None
    # The tenure before it at this position, if a scrapping ended that.
    scrapped: Tenure | None = None
    # Set if no unit is to be added: this one takes the traces, and these dates in place of its assumed ones.
    on_record: Tenure | None = None
    # Set if this earlier unit stands for the one on record from `since` to `until`, so that the time counts twice.
    doubled: Tenure | None = None
    # True if no later unit has the position, so that the last date of the traces is taken as the removal.
    is_vacated: bool = False
    # Set if the set-aside rows name the unit.
    manufacturer: str = ""
    serial: str = ""
    is_declined: bool = False

    @property
    def key(self) -> str:
        """What a page and a `DeclinedOffer` know it by. More entries of the same time do not change it."""
        named_by = place_key(self.station, self.user_id) if self.user_id else (self.manufacturer, self.serial)
        until = None if self.is_vacated else self.until
        parts: tuple[object, ...] = (self.utility_id, *named_by, str(until), str(self.since) if self.on_record else "")
        if self.doubled:
            parts += (str(self.doubled.installation_uid),)
        return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest()

    @property
    def name(self) -> str:
        if self.user_id:
            return place_name(self.station, self.user_id)
        return f"{self.manufacturer} {self.serial}"

    @property
    def live_traces(self) -> list[Trace]:
        return [trace for trace in self.traces if not trace.withdrawn]

    @property
    def entries(self) -> int:
        """How many outages wait on it. A log entry and its Form 2 are one."""
        return sum(trace.is_listed for trace in self.live_traces)

    @property
    def forced_at(self) -> tuple[int, ...]:
        """The ticks of the forced outages that wait on it."""
        return tuple(clock.tick(trace.date) for trace in self.live_traces if trace.forced)

    @property
    def unreviewed_at(self) -> tuple[int, ...]:
        """The ticks of its unplanned entries that have no verdict."""
        return tuple(clock.tick(trace.date) for trace in self.live_traces if trace.unreviewed)

    @property
    def units(self) -> int:
        """How many units it adds: one, and one more for each scrapping that more entries follow."""
        if self.on_record:
            return 0
        last = _last_date(self.live_traces)
        return 1 + len({trace.date for trace in self.live_traces if trace.ends_service and trace.date.is_before(last)})


@dataclass(frozen=True)
class UnshownSpan:
    """The ticks from the start of the records window to a newer unit's in-service date."""

    unit_id: int
    utility_id: int
    start: int
    end: int


@dataclass(frozen=True)
class Findings:
    offers: tuple[Offer, ...]
    unshown: tuple[UnshownSpan, ...]


def offers(user: User, utility: Organisation | None = None) -> list[Offer]:
    """Return the offers that wait for an answer, in the order of their names."""
    every = _findings(user, utility, only_with_traces=True)
    return [offer for findings in every for offer in findings.offers if not offer.is_declined]


def declined_offers(user: User, utility: Organisation | None = None) -> list[Offer]:
    return [offer for findings in _findings(user, utility) for offer in findings.offers if offer.is_declined]


def unshown_spans(user: User, utility: Organisation | None = None) -> list[UnshownSpan]:
    """Return a span for each newer unit that is the first at its position, where nothing shows an earlier one."""
    return [span for findings in _findings(user, utility) for span in findings.unshown]


def _findings(user: User, utility: Organisation | None, *, only_with_traces: bool = False) -> Iterator[Findings]:
    """Each utility's are remembered apart, so that a save makes the pool's staff read only one utility again."""
    if not (user.sees_all or user.at_utility):
        return
    utilities = Organisation.objects.utilities()
    if not user.sees_all:
        utilities = utilities.filter(pk=user.organisation_id or 0)
    if utility:
        utilities = utilities.filter(pk=utility.pk)
    elif user.sees_all and only_with_traces:
        utilities = utilities.filter(may_have_traces(user))
    for owner in utilities:
        yield remembered("earlier units", user, owner, lambda owner=owner: find(owner.pk), dated=False)  # type: ignore[misc]


def find(utility_id: int) -> Findings:
    """Read one utility's records afresh. The caller must check who is asking."""
    search = _Search(utility_id)
    declined = set(DeclinedOffer.objects.filter(utility=utility_id).values_list("key", flat=True))
    ordered = sorted(search.offers(), key=lambda offer: (offer.name.casefold(), str(offer.until)))
    marked = tuple(replace(offer, is_declined=offer.key in declined and not offer.doubled) for offer in ordered)
    return Findings(marked, tuple(search.unshown({place_key(offer.station, offer.user_id) for offer in ordered})))


class _Gap(NamedTuple):
    """A time with no unit at a position, between two tenures. Either may be missing."""

    before: Tenure | None
    after: Tenure | None


class _Search:
    """Sets one utility's traces against its tenures."""

    def __init__(self, utility_id: int) -> None:
        self.utility_id = utility_id
        self.window = Organisation.objects.values_list("records_from", flat=True).get(pk=utility_id)
        self.stays = tenures(utility_id)
        self.places = by_place(self.stays)
        self.first_stays = {stay.unit_id: stay for stay in reversed(self.stays)}
        self.endings = service_endings(utility_id)
        self.rows: dict[int, MissedRow] = {}
        self.places_of_id: dict[str, list[PlaceKey]] = defaultdict(list)
        for place in self.places:
            self.places_of_id[place.user_id].append(place)

    def offers(self) -> Iterator[Offer]:
        at_place: dict[PlaceKey, list[Trace]] = defaultdict(list)
        unregistered: dict[tuple[str, ...], list[Trace]] = defaultdict(list)
        for stay, trace in stray_records(self.utility_id, self.stays, self.endings):
            at_place[stay.place].append(trace)
        for row, trace in set_aside_rows(self.utility_id):
            self.rows[row.pk] = row
            places = self._places_named(row)
            if len(places) == 1:
                at_place[places[0]].append(trace)
            elif not places:
                unregistered[_identity(row)].append(trace)

        overlaps = find_overlaps(self.stays)
        yield from map(self._giving_way, overlaps)
        # What else such a place lacks shows once its overlaps are settled.
        doubled_places = {overlap.earlier.place for overlap in overlaps}
        for place, stays in self.places.items():
            if place in doubled_places:
                continue
            is_dated = all(stay.start for stay in stays)
            if is_dated and (place in at_place or any(stay.start_assumed for stay in stays)):
                yield from filter(self._adds_something, self._at(stays, at_place[place]))
        if unregistered:
            at_station = defaultdict(list)
            for stay in self.stays:
                at_station[stay.place.station].append(stay)
            vacated = (self._unregistered(traces, at_station) for traces in unregistered.values())
            yield from filter(self._adds_something, vacated)

    def unshown(self, offered: Collection[PlaceKey]) -> Iterator[UnshownSpan]:
        if self.window is None:
            return
        opened = clock.tick(self.window)
        for stay in self.stays:
            is_first = not stay.user_id or self.places[stay.place][0].start == stay.start
            is_newer = stay.start and not stay.start_assumed and clock.tick(stay.start) > opened
            if stay.start and is_first and is_newer and stay.place not in offered:
                yield UnshownSpan(stay.unit_id, self.utility_id, opened, clock.tick(stay.start))

    def _giving_way(self, overlap: Overlap) -> Offer:
        known = overlap.known
        return self._offer(
            known, overlap.traces, since=overlap.since, until=overlap.until, on_record=known, doubled=overlap.earlier
        )

    def _places_named(self, row: MissedRow) -> list[PlaceKey]:
        """A row or an installation that has no station fits any."""
        named = place_key(row.station, row.user_id)
        if named in self.places:
            return [named]
        return [place for place in self.places_of_id.get(row.user_id, ()) if not (named.station and place.station)]

    def _at(self, stays: Sequence[Tenure], traces: Sequence[Trace]) -> Iterator[Offer]:
        in_gap: dict[_Gap, list[Trace]] = {gap: [] for gap in self._gaps_of_assumed_dates(stays)}
        held: dict[Tenure, list[Trace]] = defaultdict(list)
        for trace in traces:
            holders = [stay for stay in stays if _holds(stay, trace.date)]
            if not holders:
                in_gap.setdefault(_gap_around(trace.date, stays), []).append(trace)
            elif trace.kind != "row":
                held[holders[0]].append(trace)
        for gap, some in in_gap.items():
            if offer := self._filling(gap, some):
                yield offer
        for holder, some in held.items():
            if fresh := _not_yet_on(holder, some):
                yield self._offer(holder, fresh, since=holder.start, until=holder.end, on_record=holder)

    def _gaps_of_assumed_dates(self, stays: Sequence[Tenure]) -> Iterator[_Gap]:
        """An assumed date is out of date if the window, or the successor's in-service date, has changed since."""
        first = stays[0]
        if self._is_earlier(first) and first.start and self.window and self.window.is_before(first.start):
            yield _Gap(None, first)
        for stay, following in pairwise(stays):
            if not (stay.start and stay.end and following.start and self._may_stay_longer(stay)):
                continue
            if stay.start.is_before(following.start) and stay.end != following.start:
                yield _Gap(stay, following)

    def _is_earlier(self, stay: Tenure) -> bool:
        """Whether its service was counted from an assumed start. A unit that moved here on an unknown date is not."""
        return stay.start_assumed and stay.end is not None and self.first_stays[stay.unit_id] is stay

    def _may_stay_longer(self, stay: Tenure) -> bool:
        return self._is_earlier(stay) and stay.end_assumed and (stay.unit_id, stay.end) not in self.endings

    def _filling(self, gap: _Gap, traces: Sequence[Trace]) -> Offer | None:
        before, after = gap
        live = [trace for trace in traces if not trace.withdrawn]
        if before is None and after and self._is_earlier(after):
            since = self._opening(live)
            if since is None or after.start is None or not since.is_before(after.start):
                return None
            return self._offer(after, traces, since=since, until=after.end, on_record=after)
        if not (after or live):
            return None
        until = after.start if after else _last_date(live)
        if before and self._may_stay_longer(before):
            return self._offer(before, traces, since=before.start, until=until, on_record=before, is_vacated=not after)
        successor = after or (before if before and self._is_earlier(before) else None)
        if not (live and successor):
            return None
        return self._offer(
            successor,
            traces,
            since=before.end if before else self._opening(live),
            until=until,
            successor=successor,
            scrapped=before if before and before.ended_by_failure else None,
            is_vacated=not after,
            **self._named(live),
        )

    def _unregistered(self, traces: Sequence[Trace], at_station: dict[str, list[Tenure]]) -> Offer:
        """Offer a unit whose ID left with it. Its successor is taken to be the next to enter service at its station."""
        row = self.rows[traces[-1].pk]
        until = _last_date(traces)
        neighbours = at_station[place_key(row.station, "").station] if row.station else []
        later = (stay for stay in neighbours if stay.start and not stay.start.is_before(until))
        return Offer(
            utility_id=self.utility_id,
            station=row.station,
            user_id=row.user_id,
            since=self._opening(traces),
            until=until,
            traces=tuple(traces),
            successor=next(later, None),
            is_vacated=True,
            **self._named(traces),
        )

    def _offer(self, at: Tenure, traces: Sequence[Trace], **fields: Any) -> Offer:
        return Offer(utility_id=self.utility_id, station=at.station, user_id=at.user_id, traces=tuple(traces), **fields)

    def _named(self, traces: Sequence[Trace]) -> dict[str, Any]:
        """Return the maker and serial, if the set-aside rows among these traces give one unit's."""
        rows = [self.rows[trace.pk] for trace in traces if trace.kind == "row"]
        named = {(fold(row.manufacturer), serial_key(row.serial)): row for row in rows if row.serial}
        if len(named) != 1:
            return {}
        (row,) = named.values()
        return {"manufacturer": row.manufacturer, "serial": row.serial}

    def _opening(self, traces: Sequence[Trace]) -> PartialDate | None:
        """The start of the records window. An older entry is kept inside its unit's time, though it does not count."""
        if self.window is None:
            return None
        return min([self.window, *(trace.date for trace in traces)], key=lambda date: (date.first_day, date.precision))

    def _adds_something(self, offer: Offer) -> bool:
        """A unit that had gone before the records window opened changes no figure."""
        return not (self.window and offer.until and offer.until.is_before(self.window))


def _identity(row: MissedRow) -> tuple[str, ...]:
    if row.user_id:
        return place_key(row.station, row.user_id)
    return "", fold(row.manufacturer), serial_key(row.serial)


def _holds(stay: Tenure, date: PartialDate) -> bool:
    if stay.start is None or date.is_before(stay.start):
        return False
    return stay.end is None or not stay.end.is_before(date)


def _gap_around(date: PartialDate, stays: Sequence[Tenure]) -> _Gap:
    ended = {stay: stay.end.parts for stay in stays if stay.start and stay.end and not date.is_before(stay.start)}
    later = (stay for stay in stays if stay.start and date.is_before(stay.start))
    return _Gap(max(ended, key=ended.__getitem__, default=None), next(later, None))


def _last_date(traces: Sequence[Trace]) -> PartialDate:
    return max((trace.date for trace in traces), key=lambda date: date.parts)


def _not_yet_on(holder: Tenure, traces: Sequence[Trace]) -> list[Trace]:
    """Leave out the traces of days for which this unit has a record already. Moving those would double them."""
    taken = set(LoggedOutage.objects.live().filter(unit=holder.unit_id).values_list("start", flat=True))
    taken |= set(Failure.objects.live().filter(unit=holder.unit_id).values_list("failure_date", flat=True))
    fresh = [trace for trace in traces if trace.date not in taken]
    return fresh if any(not trace.withdrawn for trace in fresh) else []
