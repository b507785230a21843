"""Lists the spares that could replace one unit, the fitting ones first."""

from dataclasses import dataclass

from failures.spare_units import spares_in_stock
from participants.models import User
from planning.spares.fit import Need, home_group, is_member
from planning.spares.models import Group
from planning.spares.store import nameplates
from population.models import Position, Unit


@dataclass(frozen=True)
class Candidate:
    unit: Unit
    # Why it does not fit. It is empty for a spare that fits.
    shortcomings: list[str]
    # How a spare that fits the unit's group still falls short of the unit itself.
    cautions: list[str]
    # The group whose stock it is part of.
    group: Group | None


def candidates_for(unit: Unit, user: User) -> list[Candidate]:
    """Every spare in the utility's stock. Those that fit come first, and among them the smallest."""
    positions = Position.objects.visible_to(user).filter(unit__utility=unit.utility_id)
    groups = list(Group.objects.visible_to(user).live().filter(utility=unit.utility_id))
    old = nameplates(positions.filter(unit=unit))[0]
    need = Need.of_unit(old, home_group(old, [group for group in groups if is_member(old, group)]))
    candidates = []
    for spare in nameplates(positions.filter(unit__in=spares_in_stock(positions) - {unit.pk})):
        shortcomings = need.shortcomings(spare)
        cautions = [] if shortcomings else Need.of_unit(old).shortcomings(spare)
        group = None if spare.unit.out_of_scope else home_group(spare, groups)
        candidates.append(Candidate(spare.unit, shortcomings, cautions, group))
    return sorted(candidates, key=lambda spare: (len(spare.shortcomings), len(spare.cautions), spare.unit.top_mva or 0))
