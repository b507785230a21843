"""Finds a spares group's units, and reads their service and failures from the ledger."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Case, Count, Q, QuerySet, Value, When

from failures.choices import Disposition, Reason
from failures.models import Failure
from failures.repairs import SCRAPPED_OR_OFF_SITE
from failures.spare_units import spares_in_stock
from lifestats.yearly import Year
from participants.models import Organisation, User
from planning.spares.models import Group, Ltc
from population import presence
from population.counting import clock
from population.counting.facts import Exclusion
from population.models import Position, Unit
from population.scope import Scope
from reports.dimensions import DIMENSIONS
from reports.dimensions.base import Labelled
from reports.engine.tabulate import count_failures, tabulate
from reports.selection import Condition, Conditions, Selection
from tabular.numbers import write_number

USES_A_SPARE = SCRAPPED_OR_OFF_SITE
# Failures whose Form 2 does not say whether the unit was taken off site.
UNCLEAR = Q(failure__where_repaired=None) & (
    Q(failure__disposition=None) | Q(failure__disposition=Disposition.REPAIRED)
)
BY_YEAR = DIMENSIONS["year"]
BY_LTC = DIMENSIONS["ltc"]
assert isinstance(BY_LTC, Labelled)
HAS = {Ltc.WITH: BY_LTC.cases["With LTC"], Ltc.WITHOUT: BY_LTC.cases["No LTC"] & ~BY_LTC.cases["With LTC"]}
LTC_ON_RECORD = Case(*(When(where, Value(kind.value)) for kind, where in HAS.items()), default=Value(Ltc.EITHER.value))


def select(user: User, group: Group, ltc: Ltc | None = None) -> Selection:
    """Select the group's service and failures.

    Rebuilt, overloaded and old units are included, and so are scheduled outages, because they all use spares.
    """
    scope = Scope(
        mva_over=group.mva_over or None, mva_up_to=group.mva_up_to, included=Exclusion.UNTANKED | Exclusion.OVERLOADED
    )
    return Selection(
        user,
        scope,
        group.utility,
        reasons=(Reason.FORCED_OUTAGE, Reason.SCHEDULED_OUTAGE),
        conditions=Conditions((Condition(Unit, _design(group, ltc or Ltc(group.ltc)), group.ratings),)),
    )


def only(selection: Selection, failures: Q) -> Selection:
    """Narrow the selection to the failures that match."""
    return replace(selection, conditions=selection.conditions + Conditions((Condition(Failure, failures, ""),)))


def history(selection: Selection) -> list[Year]:
    """Return the failures and service of each year.

    An incomplete year, such as this one, has only its service so far.
    """
    spares = count_failures(only(selection, USES_A_SPARE), [BY_YEAR])
    return [
        Year(cell.key[0], spares[cell.key], clock.years(cell.ticks), cell.failures)
        for cell in tabulate(selection, [BY_YEAR])
    ]


@dataclass(frozen=True)
class UnitCounts:
    """How many of a group's units are in each state that a plan asks about."""

    in_service: int
    at_risk: int

    @property
    def undated(self) -> int:
        """The units that can fail, but have no in-service date."""
        return self.at_risk - self.in_service


def count_units(user: User, group: Group) -> UnitCounts:
    positions = _positions(user, group.utility).filter(_members(group))
    counts = positions.aggregate(
        in_service=Count("pk", filter=presence.in_service(Position)),
        at_risk=Count("pk", filter=presence.at_risk(Position)),
    )
    return UnitCounts(**counts)


def members(user: User, group: Group) -> list[int]:
    """Return the primary keys of the group's units, whatever their state."""
    return list(_positions(user, group.utility).filter(_members(group)).values_list("pk", flat=True))


def count_ungrouped(user: User, utility: Organisation, groups: Sequence[Group]) -> int:
    """Count the units at risk that are in none of these groups."""
    positions = _positions(user, utility).filter(presence.at_risk(Position))
    return len(set(positions.values_list("pk", flat=True)) - _grouped(positions, groups))


def _grouped(positions: QuerySet, groups: Sequence[Group]) -> set[int]:
    return {pk for group in groups for pk in positions.filter(_members(group)).values_list("pk", flat=True)}


@dataclass(frozen=True)
class Suggested:
    """A suggested group, and its numbers of units in service and of spares in stock."""

    # This group is not saved.
    group: Group
    units: int
    spares: int


def suggest_groups(user: User, utility: Organisation, existing: Sequence[Group]) -> list[Suggested]:
    """Suggest groups for the units that are in none. The group with the most units comes first.

    Units are grouped by voltages and phases, and then from the largest rating down to half of it. The paper asks that
    prices in a group differ by at most a factor of two, and we use the rating in place of the price.
    """
    positions = _positions(user, utility)
    in_stock = spares_in_stock(positions)
    positions = positions.filter(presence.in_service(Position) | Q(unit__in=in_stock))
    taken = _grouped(positions, existing)
    rated = positions.filter(unit__h_kv__isnull=False, unit__top_mva__isnull=False)
    rated = rated.annotate(ltc=LTC_ON_RECORD, is_spare=presence.spare(Position))
    rows = rated.values("pk", "is_spare", "ltc", "unit__h_kv", "unit__x_kv", "unit__phases", "unit__top_mva")
    units = [row for row in rows if row["pk"] not in taken]
    suggestions = []
    for h_kv, of_h in _split(units, "unit__h_kv"):
        for x_kv, of_x in _split(of_h, "unit__x_kv"):
            x_text = write_number(x_kv) if x_kv else ""
            for phases, alike in _split(of_x, "unit__phases"):
                for band in _bands(alike):
                    group = Group(utility=utility, h_kv=write_number(h_kv), x_kv=x_text, phases=phases)
                    suggestions.append(_suggested(group, band))
    with_units = [suggestion for suggestion in suggestions if suggestion.units]
    return sorted(with_units, key=lambda suggestion: (-suggestion.units, suggestion.group.name))


def _suggested(group: Group, band: list[Any]) -> Suggested:
    largest = band[0]["unit__top_mva"]
    kinds = {unit["ltc"] for unit in band}
    group.mva_over = largest / 2
    group.mva_up_to = largest
    group.ltc = kinds.pop() if len(kinds) == 1 else Ltc.EITHER
    spares = sum(unit["is_spare"] for unit in band)
    group.name = f"{group.ratings.partition(',')[0]}, {write_number(largest)} MVA"
    return Suggested(group, len(band) - spares, spares)


def _split(units: list[Any], column: str) -> list[tuple[Any, list[Any]]]:
    """Split the units by a column's value.

    If some units have no value and all the others agree, they stay together under None. If the others differ, the units
    with no value are left out.
    """
    parts = defaultdict(list)
    for unit in units:
        parts[unit[column]].append(unit)
    without_value = parts.pop(None, None)
    if without_value and len(parts) <= 1:
        return [(None, units)]
    return list(parts.items())


def _bands(units: list[Any]) -> Iterator[list[Any]]:
    """Split the units into bands, each from its largest MVA rating down to half of that."""
    units = sorted(units, key=lambda unit: -unit["unit__top_mva"])
    while units:
        band = [unit for unit in units if unit["unit__top_mva"] > units[0]["unit__top_mva"] / 2]
        yield band
        units = units[len(band) :]


def _positions(user: User, utility: Organisation) -> QuerySet:
    return Position.objects.visible_to(user).filter(presence.planned_for(Position), unit__utility=utility)


def _design(group: Group, ltc: Ltc) -> Q:
    h_kv, x_kv = group.voltages
    return HAS.get(ltc, Q()) & _given(unit__h_kv__in=h_kv, unit__x_kv__in=x_kv, unit__phases=group.phases)


def _members(group: Group) -> Q:
    size = _given(unit__top_mva__gt=group.mva_over, unit__top_mva__lte=group.mva_up_to)
    return _design(group, Ltc(group.ltc)) & size


def _given(**lookups: Any) -> Q:
    return Q(**{lookup: value for lookup, value in lookups.items() if value})
