"""Decide what is new, replaced, moved, renamed, corrected and gone. Nothing here reads or writes the database.

The steps are: read each row beside its own unit's stays, settle changes of place, settle changes of serial, give each
arrival the stay that it ends, and remove whoever is left.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import Any

from exchange.importing.reconciling.facts import Held, Place, Register, Row, is_named
from exchange.importing.reconciling.plan import GONE, PLACE, SERIAL, Departure, Doubt, Finding, Group, Notice, Plan
from population.places import PlaceKey, Tenure
from tabular.partial_date import PartialDate

# It is asked whether units have gone if there are more than this many, and more than this share of the fleet.
MANY_GONE = 10
MANY_GONE_SHARE = 0.1


@dataclass
class Arrival:
    """A stay that only the file knows."""

    row: Row
    date: PartialDate | None
    assumed: bool = False
    # It has a finding already.
    explained: bool = False


@dataclass
class Leaver:
    """A stay that is over by `deadline`. A successor may give it an earlier end."""

    stay: Tenure
    deadline: PartialDate
    assumed: bool
    # The file does not list its unit.
    absent: bool = False


def classify(register: Register, fleet: Mapping[int, Held]) -> Plan:
    return _Classifier(register, fleet).run()


class _Classifier:
    def __init__(self, register: Register, fleet: Mapping[int, Held]) -> None:
        self.register = register
        self.date = register.date
        self.fleet: Mapping[Any, Held] = fleet
        self.plan = Plan()
        self.stays_at: dict[PlaceKey, list[Tenure]] = defaultdict(list)
        for held in fleet.values():
            for stay in held.stays:
                self.stays_at[stay.place].append(stay)
        self.rows_of: dict[Hashable, list[Row]] = defaultdict(list)
        self.arrivals: list[Arrival] = []
        self.leavers: list[Leaver] = []
        # Rows that put a unit at another place, with no new date.
        self.displaced: list[tuple[Row, Tenure]] = []
        # The units that the file does not list, but that are accounted for.
        self.settled: set[int] = set(register.unread_units)

    def run(self) -> Plan:
        self._read_rows()
        for unit, rows in self.rows_of.items():
            if unit in self.fleet:
                self._compare(self.fleet[unit], rows)
            else:
                self.arrivals += (Arrival(row, row.start) for row in rows)
        self._settle_places()
        self._find_absent()
        self._settle_serials()
        self._pair_successors()
        self._end_outdated_arrivals()
        self._remove_the_rest()
        for arrival in self.arrivals:
            if not arrival.explained:
                self._find(Group.NEW, arrival.row, _arrival_text(arrival))
        return self.plan

    # Rows, by themselves.

    def _read_rows(self) -> None:
        """Give each row the name that its place has today."""
        renamed = {**self._names_in_older_file(), **self.register.renamed}
        stations_of = defaultdict(set)
        for place, stays in self.stays_at.items():
            stations_of[place.user_id].add(stays[0].station)
        for row in self.register.rows:
            place = row.place
            if place.user_id and not place.station and len(stations_of[place.user_id]) == 1:
                place = Place(*stations_of[place.user_id], place.user_id)
            seen = set()
            while place.key in renamed and place.key not in self.stays_at and place.key not in seen:
                seen.add(place.key)
                place = renamed[place.key]
                self._recall(row, place._asdict())
            self.rows_of[row.unit].append(replace(row, place=place))

    def _names_in_older_file(self) -> dict[PlaceKey, Place]:
        """An older register may call a place by a former name. A unit's unchanged date gives that away."""
        names = {}
        for row in self.register.rows:
            held = self.fleet.get(row.unit)
            stay = _stay_from(row.start, held.stays) if held and held.has_newer_facts else None
            if stay and not _is_at(row, stay):
                names[row.place.key] = Place.of(stay)
        return names

    # A stored unit's rows, beside its own stays.

    def _compare(self, held: Held, rows: Sequence[Row]) -> None:
        if any(stay.is_earlier for stay in held.stays):
            # The row completes an earlier unit, whose end is known.
            return
        if held.has_newer_facts:
            self.plan.outdated.update(row.index for row in rows)
        standing = [row for row in rows if row.in_service]
        left = [row for row in rows if not row.in_service]
        unknown = (row for row in left if row.start and not _stay_from(row.start, held.stays))
        self.arrivals += (Arrival(row, row.start, explained=True) for row in unknown)
        if not standing:
            return
        row = max(standing, key=lambda row: row.start.parts if row.start else ())
        if not held.stays:
            self._install(held, row)
        elif held.has_newer_facts and not _is_before(held.stays[-1].start, row.start):
            self._compare_outdated(held, row)
        elif any(_same_date(other.start, held.stays[-1].start) for other in left) and row.start:
            # The file ends the last stay itself.
            if not _stay_from(row.start, held.stays):
                self._move(held, row, held.stays[-1], ends_it=False)
        else:
            self._compare_current(held, row, held.stays[-1])

    def _compare_current(self, held: Held, row: Row, last: Tenure) -> None:
        here = _is_at(row, last)
        if here and last.start_assumed and not _same_date(row.start, last.start):
            self._date_assumed_start(held, row, last)
        elif _is_before(last.start or last.end, row.start):
            if not here or self._has_returned(row, last):
                self._move(held, row, last)
        elif here:
            if row.start is None and last.start:
                self.plan.values[row.index]["in_service"] = last.start
            self._keep_or_revive(held, row, last)
        elif (former := _stay_from(row.start, held.stays[:-1])) and _is_at(row, former):
            self.plan.outdated.add(row.index)
            if not _is_before(self.date, last.start):
                self._notice(row, f"The records have it at {Place.of(last)} since {last.start}. They are kept.")
        elif _is_before(self.date, last.start):
            self._compare_outdated(held, row)
        elif last.start is None and last.end is None and row.start and not held.in_service:
            self._install(held, row)
        elif last.end and not last.end_assumed and row.start and not row.start.is_before(last.end):
            self._move(held, row, last)
        elif last.end and not last.end_assumed:
            self.plan.outdated.add(row.index)
            self._keep_or_revive(held, row, last)
        else:
            self.displaced.append((row, last))

    def _compare_outdated(self, held: Held, row: Row) -> None:
        """A row from before the unit's latest facts can only add a stay that they lack."""
        self.plan.outdated.add(row.index)
        own = _stay_from(row.start, held.stays)
        there = [stay for stay in held.stays if _is_at(row, stay)]
        if own and (_is_at(row, own) or not there):
            return
        later = [stay.start for stay in held.stays if _is_before(self.date, stay.start)]
        occupied = any(_covers(stay, self.date) or _covers(stay, row.start) for stay in held.stays)
        if row.start and later and not occupied:
            self.plan.values[row.index]["removed"] = later[0]
            self.arrivals.append(Arrival(row, row.start))
        else:
            self.plan.values[row.index]["in_service"] = (there or held.stays)[-1].start

    def _has_returned(self, row: Row, last: Tenure) -> bool:
        """Whether a later date at the same place is a new stay. If not, it may be a corrected date."""
        if last.end and not _is_before(row.start, last.end):
            return True
        return not self.register.corrects_dates and _is_before(self.register.previous, row.start)

    def _date_assumed_start(self, held: Held, row: Row, last: Tenure) -> None:
        """The stay began on an unknown date. The row repeats the date that was doubted, or else gives the real one."""
        neighbours = (*held.stays, *self.stays_at[last.place])
        before = [stay for stay in neighbours if stay.end_assumed and stay.end == last.start]
        if row.start is None or any(not _is_before(stay.start, row.start) for stay in before):
            self._recall(row, {"in_service": last.start, "in_service_assumed": True})
        elif _is_before(last.start, row.start) and self._has_returned(row, last):
            self._move(held, row, last)
            return
        else:
            self._edit(last, in_service=row.start, in_service_assumed=False)
            for stay in before:
                self._edit(stay, removed=row.start, removed_assumed=False)
            self._find(Group.CORRECTED, row, f"In service at {row.place} since {row.start}, which was not known.")
        self._keep_or_revive(held, row, last)

    def _keep_or_revive(self, held: Held, row: Row, last: Tenure) -> None:
        """A unit that is listed again has not gone. But only an assumed removal gives way."""
        if last.end is None or _is_before(self.date, last.end):
            return
        followers = [stay for stay in self.stays_at[last.place] if stay.start_assumed and stay.start == last.end]
        if last.end_assumed and not followers:
            self._edit(last, removed=None, removed_assumed=False)
            self._find(Group.CORRECTED, row, f"Still in service at {row.place}. It was assumed gone on {last.end}.")
        else:
            self.settled.update(stay.unit_id for stay in followers)
            self._notice(row, f"The records say that it left service on {last.end}. It stays removed.")

    def _install(self, held: Held, row: Row) -> None:
        if held.spare and row.start is None:
            return
        if held.spare and isinstance(row.unit, int):
            self.plan.installed.add(row.unit)
        if row.start or any(row.place):
            self.arrivals.append(Arrival(row, row.start))

    def _move(self, held: Held, row: Row, last: Tenure, *, ends_it: bool = True, assumed: bool = False) -> None:
        date = self.date if assumed else row.start
        assert date is not None
        if held.spare:
            self.plan.installed.add(last.unit_id)
        if ends_it and (last.end is None or (last.end_assumed and date.is_before(last.end))):
            self.leavers.append(Leaver(last, date, assumed))
        if assumed:
            self.plan.values[row.index].update(in_service=date, in_service_assumed=True)
        if not row.place.station:
            self.plan.values[row.index]["station"] = last.station
        self.plan.outdated.discard(row.index)
        self.arrivals.append(Arrival(row, date, assumed, explained=True))
        self._find(Group.MOVED, row, f"From {Place.of(last)} to {row.place} {_on(date, assumed)}.")

    # Another place, with the same date.

    def _settle_places(self) -> None:
        by_stations = defaultdict(list)
        for row, stay in self.displaced:
            by_stations[stay.place.station, row.place.key.station].append((row, stay))
        renamed = []
        for (old, new), pairs in by_stations.items():
            row, stay = pairs[0]
            text = f"{self.fleet[row.unit].name} was at {Place.of(stay)}, and is now at {row.place} with no new date."
            if len(pairs) > 1 and old != new:
                text = f"{len(pairs):,} units of {stay.station} are now at {row.place.station}, with no new dates."
            elif len(pairs) > 1:
                text = f"{len(pairs):,} units of {stay.station} have other IDs, such as {row.place.user_id}."
            if self._ask(PLACE, f"{old}>{new}", text, row) == "moved":
                for row, stay in pairs:
                    self._move(self.fleet[row.unit], row, stay, assumed=True)
            else:
                renamed += pairs
        self._rename(renamed)

    def _rename(self, pairs: Sequence[tuple[Row, Tenure]]) -> None:
        """Rename these stays. The other stays at a place or station follow, unless the file still uses its name."""
        indexes = {row.index for row, _ in pairs}
        in_use = {row.place.key for rows in self.rows_of.values() for row in rows if row.index not in indexes}
        stations_in_use = {place.station for place in in_use} | {row.place.key.station for row, _ in pairs}
        new_places: dict[PlaceKey, dict[PlaceKey, Place]] = defaultdict(dict)
        new_stations: dict[str, dict[str, str]] = defaultdict(dict)
        for row, stay in pairs:
            place = Place(row.place.station or stay.station, row.place.user_id or stay.user_id)
            new_places[stay.place][place.key] = place
            new_stations[stay.place.station][place.key.station] = place.station
            self._edit(stay, **place._asdict())
            self.plan.values[row.index]["in_service"] = stay.start or row.start
            self._find(Group.RENAMED, row, f"{Place.of(stay)} is now {place}.")
            self._keep_or_revive(self.fleet[row.unit], row, stay)
        for old, places in new_places.items():
            if len(places) == 1 and old.user_id and old not in in_use:
                self.plan.renamed_places[old] = next(iter(places.values()))
        for station, names in new_stations.items():
            if len(names) == 1 and station and station not in stations_in_use:
                self.plan.renamed_stations[station] = next(iter(names.values()))
        for key, stays in self.stays_at.items():
            for stay in stays if key in self.plan.renamed_places or key.station in self.plan.renamed_stations else ():
                if "station" not in self.plan.edits[stay.unit_id][stay.installation_uid]:
                    self._edit(stay, **self._place_of(stay)._asdict())

    def _place_of(self, stay: Tenure) -> Place:
        """A stay's place, under the name that this file gives it."""
        station = self.plan.renamed_stations.get(stay.place.station, stay.station)
        return self.plan.renamed_places.get(stay.place, Place(station, stay.user_id))

    # The units that the file lacks.

    def _find_absent(self) -> None:
        for unit, held in self.fleet.items():
            if unit in self.rows_of or unit in self.settled or not held.stays:
                continue
            last = held.stays[-1]
            if self._is_unread(last):
                self.settled.add(unit)
            elif last.end and last.end_assumed:
                self.leavers.append(Leaver(last, last.end, assumed=True, absent=True))
            elif held.in_service and not _is_before(self.date, last.start):
                self.leavers.append(Leaver(last, self.date, assumed=True, absent=True))

    def _is_unread(self, stay: Tenure) -> bool:
        named = self.register.unread_places
        return bool(named) and (is_named(stay.place, named) or is_named(self._place_of(stay).key, named))

    def _settle_serials(self) -> None:
        """Ask about each new unit that has the place and the date of one that the file lacks."""
        absent = defaultdict(list)
        for unit, held in self.fleet.items():
            if held.stays and unit not in self.rows_of and unit not in self.settled:
                last = held.stays[-1]
                if any(last.place) and not last.is_earlier and not _is_before(self.date, last.start):
                    absent[self._place_of(last).key].append(last)
        candidates = []
        for arrival in self.arrivals:
            row = arrival.row
            if row.unit in self.fleet or len(self.rows_of[row.unit]) > 1:
                continue
            for stay in absent.get(row.place.key, ()):
                undated = (row.start is None or stay.start is None) and stay.end is None and row.in_service
                if undated or _same_date(row.start, stay.start):
                    likeness = SequenceMatcher(None, row.name, self.fleet[stay.unit_id].name).ratio()
                    candidates.append((likeness, arrival, stay))
        taken = set()
        # In a bank, the serials that are most alike go together.
        for _, arrival, stay in sorted(candidates, key=lambda candidate: -candidate[0]):
            if arrival.row.index not in taken and stay.unit_id not in self.settled:
                taken.add(arrival.row.index)
                self.settled.add(stay.unit_id)
                self._settle_serial(arrival, stay)
        self.arrivals = [arrival for arrival in self.arrivals if arrival.row.index not in taken]
        self.leavers = [
            leaver for leaver in self.leavers if not (leaver.absent and leaver.stay.unit_id in self.settled)
        ]

    def _settle_serial(self, arrival: Arrival, stay: Tenure) -> None:
        row = arrival.row
        held = self.fleet[stay.unit_id]
        text = f"{row.place} has {row.name} in the file and {held.name} on record, with no new date."
        if self._ask(SERIAL, str(stay.unit_uid), text, row) != "replaced":
            self.plan.same_unit[row.unit] = stay.unit_id
            self.plan.values[row.index]["in_service"] = row.start or stay.start
            if held.has_newer_facts:
                self.plan.outdated.add(row.index)
                self._find(Group.CORRECTED, row, f"It is on record as {held.name}, which is kept.")
            else:
                self._find(Group.CORRECTED, row, f"It was on record as {held.name}, at {row.place}.")
                if row.in_service:
                    self._keep_or_revive(held, row, stay)
        elif held.has_newer_facts:
            date = self.register.following or self.date
            self._edit(stay, in_service=date, in_service_assumed=True)
            self.plan.values[row.index].update(removed=date, removed_assumed=True)
            self._find(Group.REPLACED, row, f"By {held.name} at {row.place} {_on(date, True)}.")
        else:
            known = row.start if stay.start is None else None
            date = known or stay.end or self.date
            if row.in_service:
                self.plan.values[row.index].update(in_service=date, in_service_assumed=not known)
            if stay.end is None:
                self._end(Leaver(stay, date, not known, absent=True), date, assumed=not known)
            self._replaced(stay, row, date, assumed=not known)

    # Arrivals and leavers.

    def _pair_successors(self) -> None:
        """Each arrival ends one stay at its place. So in a bank, the units that are still listed stay."""
        leavers_at = defaultdict(list)
        for leaver in sorted(self.leavers, key=lambda leaver: (leaver.deadline.parts, leaver.stay.order)):
            leavers_at[self._place_of(leaver.stay).key].append(leaver)
        arrivals_at = defaultdict(list)
        for arrival in self.arrivals:
            if arrival.date and arrival.row.place.user_id:
                arrivals_at[arrival.row.place.key].append((arrival.date, arrival))
        self.leavers = []
        for place, leavers in leavers_at.items():
            arrivals = sorted(arrivals_at[place], key=lambda pair: pair[0].parts)
            running = sum(leaver.stay.end is None and leaver.absent for leaver in leavers)
            # If several left a bank, the file may not say which of them left when.
            unclear = running > 1 and (running > len(arrivals) or len({date for date, _ in arrivals}) > 1)
            for date, arrival in arrivals:
                if leaver := next((leaver for leaver in leavers if self._gives_way(leaver, arrival, date)), None):
                    leavers.remove(leaver)
                    self._succeed(leaver, arrival, date, assumed=arrival.assumed or unclear)
            self.leavers += leavers

    def _gives_way(self, leaver: Leaver, arrival: Arrival, date: PartialDate) -> bool:
        stay = leaver.stay
        if stay.unit_id == arrival.row.unit or (stay.start and not stay.start.is_before(date)):
            return False
        if stay.end is None and leaver.absent:
            return not self.fleet[stay.unit_id].has_newer_facts
        return not leaver.deadline.is_before(date)

    def _succeed(self, leaver: Leaver, arrival: Arrival, date: PartialDate, *, assumed: bool) -> None:
        self._end(leaver, date, assumed=assumed)
        if not leaver.absent:
            return
        arrival.explained = True
        self._replaced(leaver.stay, arrival.row, date, assumed=assumed)
        held = self.fleet[leaver.stay.unit_id]
        if _is_before(date, held.last_seen):
            text = f"It replaces {held.name}, which has a record of {held.last_seen}. That may be this unit’s."
            self._notice(arrival.row, text)

    def _end_outdated_arrivals(self) -> None:
        """A stay that only an older register knows ends when the next one there began, or by the next register."""
        followed = set()
        standing = (arrival for arrival in self.arrivals if arrival.row.in_service)
        for arrival in sorted(standing, key=lambda arrival: arrival.date.parts if arrival.date else ()):
            row = arrival.row
            ends = []
            if own := self.plan.values.get(row.index, {}).get("removed"):
                ends.append((own, False))
            there = self.stays_at.get(row.place.key, []) if row.place.user_id else []
            later = [(stay.start, stay) for stay in there if stay.start and self.date.is_before(stay.start)]
            for start, stay in sorted(later, key=lambda pair: pair[1].order):
                if stay.installation_uid not in followed and self._is_vacancy(stay, there):
                    followed.add(stay.installation_uid)
                    ends.append((start, stay.start_assumed))
                    break
            if self.register.following:
                ends.append((self.register.following, True))
            if ends := [end for end in ends if not _is_before(end[0], arrival.date)]:
                date, assumed = min(ends, key=lambda end: (end[0].parts, end[1]))
                self.plan.values[row.index].update(removed=date, removed_assumed=assumed)
                arrival.explained = True
                self._find(Group.NEW, row, f"{_arrival_text(arrival)} It left {_on(date, assumed)}.")

    def _is_vacancy(self, stay: Tenure, there: Sequence[Tenure]) -> bool:
        """Whether more stays began on this one's date than ended on it, so that a predecessor is missing."""
        began = sum(other.start == stay.start for other in there)
        return began > sum(other.end == stay.start for other in there)

    def _remove_the_rest(self) -> None:
        going: list[tuple[int, Tenure | None]] = []
        for leaver in self.leavers:
            if not leaver.absent:
                self._end(leaver, leaver.deadline, assumed=leaver.assumed)
            elif leaver.stay.end is None:
                going.append((leaver.stay.unit_id, leaver.stay))
        for unit, held in self.fleet.items():
            if held.in_service and not held.stays and unit not in self.rows_of and unit not in self.settled:
                going.append((unit, None))
        going = [(unit, stay) for unit, stay in going if self._may_be_gone(self.fleet[unit])]
        fleet_size = sum(held.in_service for held in self.fleet.values())
        if len(going) > max(MANY_GONE, MANY_GONE_SHARE * fleet_size):
            text = f"The file lacks {len(going):,} of the {fleet_size:,} units in service."
            if self._ask(GONE, "", text, None) == "no":
                return
        for unit, stay in going:
            place = self._place_of(stay) if stay else Place("", "")
            values = {"removed": self.date, "removed_assumed": True}
            self.plan.departures[unit] = Departure(stay.installation_uid if stay else None, place.key, values)
            text = f"Removed from {place} {_on(self.date, True)}."
            self.plan.findings.append(Finding(Group.GONE, self.fleet[unit].name, text, absent=unit))

    def _may_be_gone(self, held: Held) -> bool:
        if held.has_newer_facts:
            return False
        if _is_before(self.date, held.last_seen):
            text = f"{held.name} is not in the file, but has a record of {held.last_seen}. It stays in service."
            self.plan.notices.append(Notice(None, text))
            return False
        return True

    # Writing the plan.

    def _end(self, leaver: Leaver, date: PartialDate, *, assumed: bool) -> None:
        stay = leaver.stay
        values = {"removed": date, "removed_assumed": assumed}
        if leaver.absent:
            self.plan.departures[stay.unit_id] = Departure(stay.installation_uid, self._place_of(stay).key, values)
        else:
            self._edit(stay, **values)

    def _replaced(self, stay: Tenure, row: Row, date: PartialDate, *, assumed: bool) -> None:
        text = f"By {row.name} at {row.place} {_on(date, assumed)}."
        self.plan.findings.append(Finding(Group.REPLACED, self.fleet[stay.unit_id].name, text, row.index, stay.unit_id))

    def _ask(self, topic: str, key: str, text: str, row: Row | None) -> str:
        key = f"{topic}:{key}" if key else topic
        answer = self.register.answers.get(key) or self.register.answers.get(topic, "")
        self.plan.doubts.append(Doubt(topic, key, text, answer, row.index if row else None))
        return answer

    def _edit(self, stay: Tenure, **values: Any) -> None:
        self.plan.edits[stay.unit_id][stay.installation_uid].update(values)

    def _recall(self, row: Row, values: dict[str, Any]) -> None:
        self.plan.recalled[row.index].update(values)

    def _find(self, group: Group, row: Row, text: str) -> None:
        self.plan.findings.append(Finding(group, row.name, text, row.index))

    def _notice(self, row: Row, text: str) -> None:
        self.plan.notices.append(Notice(row.index, text))


def _is_before(one: PartialDate | None, other: PartialDate | None) -> bool:
    return bool(one and other and one.is_before(other))


def _same_date(one: PartialDate | None, other: PartialDate | None) -> bool:
    return bool(one and other and one.matches(other))


def _stay_from(start: PartialDate | None, stays: Sequence[Tenure]) -> Tenure | None:
    return next((stay for stay in reversed(stays) if _same_date(start, stay.start)), None)


def _covers(stay: Tenure, date: PartialDate | None) -> bool:
    return not _is_before(date, stay.start) and (stay.end is None or _is_before(date, stay.end))


def _is_at(row: Row, stay: Tenure) -> bool:
    """Whether the row and the stay agree on the place, as far as both give it."""
    return all(not one or not other or one == other for one, other in zip(row.place.key, stay.place, strict=True))


def _on(date: PartialDate, assumed: bool) -> str:
    return f"by {date} (an assumed date)" if assumed else f"on {date}"


def _arrival_text(arrival: Arrival) -> str:
    if arrival.date:
        return f"At {arrival.row.place} from {arrival.date}."
    return f"At {arrival.row.place}, with no in-service date." if any(arrival.row.place) else "Not installed."
