"""The units that stood at a position one after another, as a unit's page and a station's page show them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from participants.models import User
from population import places
from population.dossier import Dossier
from population.models import Unit
from population.places import Tenure
from tabular.partial_date import PartialDate


@dataclass(frozen=True)
class Holder:
    """A tenure with its unit."""

    stay: Tenure
    unit: Unit

    @property
    def name(self) -> str:
        return "Earlier unit" if self.stay.is_earlier else str(self.unit)


@dataclass(frozen=True)
class Neighbours:
    """One of a unit's stays, with the units that stood at its position before it, with it and after it."""

    stay: Tenure
    before: list[Holder]
    beside: list[Holder]
    after: list[Holder]

    @property
    def in_bank(self) -> bool:
        return places.is_bank([self.stay, *(holder.stay for holder in self.beside)])


@dataclass(frozen=True)
class Step:
    """One line of a position's succession: a unit's stay, or else a gap from `start` to `end` with no unit."""

    start: PartialDate | None
    end: PartialDate | None
    holder: Holder | None = None
    in_bank: bool = False
    # It stood there together with another unit, and they are no bank.
    clashes: bool = False


def units_of(stays: Iterable[Tenure], user: User) -> dict[int, Unit]:
    """Read the units of these tenures, by primary key."""
    units = Unit.objects.visible_to(user).select_related("manufacturer")
    return units.in_bulk({stay.unit_id for stay in stays})


def neighbours_of(dossier: Dossier, user: User) -> list[Neighbours]:
    """Return a unit's stays that have a neighbour, the latest first. A manufacturer is told of none."""
    unit = dossier.unit
    keys = {places.place_key(stay.station, stay.user_id) for stay in dossier.installations if stay.user_id}
    if user.at_maker or unit.withdrawn or not keys:
        return []
    stays = places.tenures(unit.utility_id, keys)
    units = units_of((stay for stay in stays if stay.unit_id != unit.pk), user)
    at_place = places.by_place(stays)

    def others(related: Sequence[Tenure]) -> list[Holder]:
        return [Holder(stay, units[stay.unit_id]) for stay in related if stay.unit_id != unit.pk]

    lines = []
    for stay in reversed([stay for stay in stays if stay.unit_id == unit.pk]):
        there = at_place[stay.place]
        before = others(places.predecessors(stay, there))
        beside = others(places.companions(stay, there))
        after = others(places.successors(stay, there))
        if before or beside or after:
            lines.append(Neighbours(stay, before, beside, after))
    return lines


def steps_at(at_place: Sequence[Tenure], units: dict[int, Unit]) -> Iterator[Step]:
    """Yield one position's stays in date order, with the gaps between them and after the last."""
    empty_since = None
    for generation in places.generations(at_place):
        start = generation[0].start
        if empty_since and start and empty_since.is_before(start):
            yield Step(empty_since, start)
        for stay in generation:
            together = [stay, *places.companions(stay, generation)]
            in_bank = places.is_bank(together)
            clashes = any(places.clash(stay, other) for other in generation)
            yield Step(stay.start, stay.end, Holder(stay, units[stay.unit_id]), in_bank, clashes)
        empty_since = _end_of(generation)
    if empty_since:
        yield Step(empty_since, None)


def _end_of(generation: Sequence[Tenure]) -> PartialDate | None:
    """Return the date on which the last of these left, or None if one is still there."""
    ends = [stay.end for stay in generation if stay.end]
    if len(ends) < len(generation):
        return None
    return max(ends, key=lambda end: end.parts)
