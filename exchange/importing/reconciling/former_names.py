"""Read each row under the name that its place has today."""

from collections import defaultdict
from dataclasses import replace

from exchange.importing.reconciling.comparing import is_at, stay_from
from exchange.importing.reconciling.facts import Place
from exchange.importing.reconciling.worksheet import Worksheet
from population.places import PlaceKey


def read_rows(work: Worksheet) -> None:
    """Give each row the name that its place has today."""
    renamed = {**_names_in_older_file(work), **work.register.renamed}
    stations_of = defaultdict(set)
    for key, stays in work.stays_at.items():
        stations_of[key.user_id].add(stays[0].station)
    for row in work.register.rows:
        place = row.place
        if place.user_id and not place.station and len(stations_of[place.user_id]) == 1:
            place = Place(min(stations_of[place.user_id]), place.user_id)
        seen = set()
        while place.key in renamed and place.key not in work.stays_at and place.key not in seen:
            seen.add(place.key)
            place = renamed[place.key]
            work.recall(row, place._asdict())
        work.rows_of[row.unit].append(replace(row, place=place))


def _names_in_older_file(work: Worksheet) -> dict[PlaceKey, Place]:
    """An older register may call a place by a former name. A unit's unchanged date gives that away."""
    names = {}
    for row in work.register.rows:
        held = work.fleet.get(row.unit)
        stay = stay_from(row.start, held.stays) if held and held.has_newer_facts else None
        if stay and not is_at(row, stay):
            names[row.place.key] = Place.of(stay)
    return names
