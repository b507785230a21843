"""Checks on which unit stood where, and until when."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.db.models import Q

from population import places
from population.counting import clock
from population.models import Installation, Stretch
from population.places import Tenure
from population.succession import Holder, units_of
from reports.quality.fleet import CheckedFleet, Suspect
from tabular.partial_date import PartialDate


class Clash(NamedTuple):
    """Two units at one position at one time. The one that came first probably lacks its removal."""

    utility_id: int
    first: Tenure
    second: Tenure


def shared_positions(fleet: CheckedFleet) -> Iterator[Suspect]:
    """Find each installation that goes on after another unit took its position."""
    clashes = list(_clashes(fleet))
    if not clashes:
        return
    units = units_of((clash.second for clash in clashes), fleet.user)
    counted = defaultdict(list)
    stretches = Stretch.objects.visible_to(fleet.user).filter(unit__in={clash.first.unit_id for clash in clashes})
    for installation, start, end in stretches.filter(exclusions=0).values_list("installation", "start", "end"):
        counted[installation].append((start, end))
    for clash in clashes:
        second = clash.second
        name = Holder(second, units[second.unit_id]).name
        since = f"from {second.start}" if second.start else "with no in-service date"
        note = f"{name} is also on record at {second.place_name}, {since}."
        years = _years_together(fleet, clash, counted[clash.first.installation_id])
        yield Suspect(Installation, clash.first.installation_id, note, 0, years, "removed")


def _clashes(fleet: CheckedFleet) -> Iterator[Clash]:
    rows = fleet.records(Installation).exclude(user_id="").values_list("unit", "unit__utility", "station", "user_id")
    checked = set()
    stays_at: Counter[tuple[int, places.PlaceKey]] = Counter()
    for unit_id, utility_id, station, user_id in rows:
        checked.add(unit_id)
        stays_at[utility_id, places.place_key(station, user_id)] += 1
    # Few positions have had more than one unit, so only those are read in full.
    shared = defaultdict(list)
    for (utility_id, place), count in stays_at.items():
        if count > 1:
            shared[utility_id].append(place)
    for utility_id, keys in shared.items():
        stays = [stay for stay in places.tenures(utility_id, keys) if stay.unit_id in checked]
        for at_place in places.by_place(stays).values():
            for index, first in enumerate(at_place, 1):
                if second := next((other for other in at_place[index:] if places.clash(first, other)), None):
                    yield Clash(utility_id, first, second)


def _years_together(fleet: CheckedFleet, clash: Clash, stretches: Sequence[tuple[int, int]]) -> float:
    """Return the first unit's counted service while the second was there."""
    if clash.second.start is None:
        return 0
    since = clock.tick(clash.second.start)
    until = clock.tick(clash.second.end) if clash.second.end else clock.FOREVER
    spans = [(max(start, since), min(end, until)) for start, end in stretches]
    return clock.years(sum(fleet.scope.counted_ticks(clash.utility_id, low, high) for low, high in spans if low < high))


def assumed_removals(fleet: CheckedFleet) -> Iterator[Suspect]:
    """Find removal dates that are only assumed. With a register each year, they average half a year late.

    Everything about an earlier unit is assumed, so it is listed once, among the provisional units.
    """
    assumed = fleet.records(Installation, Q(assumed=False)).filter(removed_assumed=True).exclude(removed=None)
    for pk, utility_id, start, end in assumed.values_list("pk", "unit__utility", "in_service", "removed"):
        years = _last_half_year(fleet, utility_id, start, end) if start else 0
        yield Suspect(Installation, pk, f"Its removal on {end} is assumed.", 0, years, "removed")


def _last_half_year(fleet: CheckedFleet, utility_id: int, start: PartialDate, end: PartialDate) -> float:
    since = max(clock.tick(start), clock.tick(end) - clock.YEAR // 2)
    return clock.years(fleet.scope.counted_ticks(utility_id, since, clock.tick(end)))
