"""Ask about another place or another serial that comes with no new date, and follow the answer."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher

from exchange.importing.reconciling.comparing import same_date
from exchange.importing.reconciling.facts import Place, Row
from exchange.importing.reconciling.own_stays import keep_or_revive, move
from exchange.importing.reconciling.plan import PLACE, SERIAL, Group
from exchange.importing.reconciling.worksheet import Arrival, Leaver, Worksheet, on_date
from population.places import PlaceKey, Tenure
from tabular.partial_date import is_before


def settle_places(work: Worksheet) -> None:
    by_stations = defaultdict(list)
    for row, stay in work.displaced:
        by_stations[stay.place.station, row.place.key.station].append((row, stay))
    renamed = []
    for (old, new), pairs in by_stations.items():
        row, stay = pairs[0]
        text = f"{work.fleet[row.unit].name} was at {Place.of(stay)}, and is now at {row.place} with no new date."
        if len(pairs) > 1 and old != new:
            text = f"{len(pairs):,} units of {stay.station} are now at {row.place.station}, with no new dates."
        elif len(pairs) > 1:
            text = f"{len(pairs):,} units of {stay.station} have other IDs, such as {row.place.user_id}."
        if work.ask(PLACE, f"{old}>{new}", text, row) == "moved":
            for row, stay in pairs:
                move(work, work.fleet[row.unit], row, stay, assumed=True)
        else:
            renamed += pairs
    _rename(work, renamed)


def _rename(work: Worksheet, pairs: Sequence[tuple[Row, Tenure]]) -> None:
    """Rename these stays. The other stays at a place or station follow, unless the file still uses its name."""
    indexes = {row.index for row, _ in pairs}
    in_use = {row.place.key for rows in work.rows_of.values() for row in rows if row.index not in indexes}
    stations_in_use = {place.station for place in in_use} | {row.place.key.station for row, _ in pairs}
    new_places: dict[PlaceKey, dict[PlaceKey, Place]] = defaultdict(dict)
    new_stations: dict[str, dict[str, str]] = defaultdict(dict)
    for row, stay in pairs:
        place = Place(row.place.station or stay.station, row.place.user_id or stay.user_id)
        new_places[stay.place][place.key] = place
        new_stations[stay.place.station][place.key.station] = place.station
        work.edit(stay, **place._asdict())
        work.plan.values[row.index]["in_service"] = stay.start or row.start
        work.find(Group.RENAMED, row, f"{Place.of(stay)} is now {place}.")
        keep_or_revive(work, work.fleet[row.unit], row, stay)
    for old, places in new_places.items():
        if len(places) == 1 and old.user_id and old not in in_use:
            work.plan.renamed_places[old] = next(iter(places.values()))
    for station, names in new_stations.items():
        if len(names) == 1 and station and station not in stations_in_use:
            work.plan.renamed_stations[station] = next(iter(names.values()))
    for key, stays in work.stays_at.items():
        for stay in stays if key in work.plan.renamed_places or key.station in work.plan.renamed_stations else ():
            if "station" not in work.plan.edits[stay.unit_id][stay.installation_uid]:
                work.edit(stay, **work.place_of(stay)._asdict())


def settle_serials(work: Worksheet) -> None:
    """Ask about each new unit that has the place and the date of one that the file lacks."""
    absent = defaultdict(list)
    for unit, held in work.fleet.items():
        if held.stays and unit not in work.rows_of and unit not in work.settled:
            last = held.stays[-1]
            if any(last.place) and not last.is_earlier and not is_before(work.date, last.start):
                absent[work.place_of(last).key].append(last)
    candidates = []
    for arrival in work.arrivals:
        row = arrival.row
        if row.unit in work.fleet or len(work.rows_of[row.unit]) > 1:
            continue
        for stay in absent.get(row.place.key, ()):
            undated = (row.start is None or stay.start is None) and stay.end is None and row.in_service
            if undated or same_date(row.start, stay.start):
                likeness = SequenceMatcher(None, row.name, work.fleet[stay.unit_id].name).ratio()
                candidates.append((likeness, arrival, stay))
    taken = set()
    # In a bank, the serials that are most alike go together.
    for _, arrival, stay in sorted(candidates, key=lambda candidate: -candidate[0]):
        if arrival.row.index not in taken and stay.unit_id not in work.settled:
            taken.add(arrival.row.index)
            work.settled.add(stay.unit_id)
            _settle_serial(work, arrival, stay)
    work.arrivals = [arrival for arrival in work.arrivals if arrival.row.index not in taken]
    work.leavers = [leaver for leaver in work.leavers if not (leaver.absent and leaver.stay.unit_id in work.settled)]


def _settle_serial(work: Worksheet, arrival: Arrival, stay: Tenure) -> None:
    row = arrival.row
    held = work.fleet[stay.unit_id]
    text = f"{row.place} has {row.name} in the file and {held.name} on record, with no new date."
    if work.ask(SERIAL, str(stay.unit_uid), text, row) != "replaced":
        work.plan.same_unit[row.unit] = stay.unit_id
        work.plan.values[row.index]["in_service"] = row.start or stay.start
        if held.has_newer_facts:
            work.plan.outdated.add(row.index)
            work.find(Group.CORRECTED, row, f"It is on record as {held.name}, which is kept.")
        else:
            work.find(Group.CORRECTED, row, f"It was on record as {held.name}, at {row.place}.")
            if row.in_service:
                keep_or_revive(work, held, row, stay)
    elif held.has_newer_facts:
        date = work.register.following or work.date
        work.edit(stay, in_service=date, in_service_assumed=True)
        work.plan.values[row.index].update(removed=date, removed_assumed=True)
        work.find(Group.REPLACED, row, f"By {held.name} at {row.place} {on_date(date, True)}.")
    else:
        known = row.start if stay.start is None else None
        date = known or stay.end or work.date
        if row.in_service:
            work.plan.values[row.index].update(in_service=date, in_service_assumed=not known)
        if stay.end is None:
            work.end(Leaver(stay, date, not known, absent=True), date, assumed=not known)
        work.replaced(stay, row, date, assumed=not known)
