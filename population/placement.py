"""Ways to find where a unit was, for each of some records. An export uses them for its station and user ID."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from population.counting.belonging import locate
from population.models import Installation, Position

Placement = Callable[[Sequence[Any]], Sequence[Installation | None]]


def installations_by_unit(unit_ids: Sequence[int]) -> dict[int, list[Installation]]:
    """Each unit's installations in date order, without the withdrawn ones."""
    by_unit = defaultdict(list)
    for installation in sorted(
        Installation.objects.filter(unit__in=unit_ids, withdrawn=False), key=lambda stay: stay.order
    ):
        by_unit[installation.unit_id].append(installation)
    return by_unit


def installation_on_date(records: Sequence[Any]) -> list[Installation | None]:
    """The installation that each record's date belongs to (counting rule 9)."""
    installations = installations_by_unit([record.unit_id for record in records])
    located: list[Installation | None] = []
    for record in records:
        dated = [installation for installation in installations[record.unit_id] if installation.in_service]
        when = getattr(record, record.date_item)
        place = locate(when, [stay for installation in dated if (stay := installation.fact())]) if when else None
        located.append(None if place is None else dated[place])
    return located


def installation_that_names(records: Sequence[Any]) -> list[Installation | None]:
    """The installation that gives each record's unit its name: that of the record's date, or else an undated one."""
    dated = installation_on_date(records)
    unplaced = {record.unit_id for record, stay in zip(records, dated, strict=True) if stay is None}
    undated: dict[int, Installation] = {}
    for installation in Installation.objects.naming_undated().filter(unit__in=unplaced):
        undated.setdefault(installation.unit_id, installation)
    return [stay or undated.get(record.unit_id) for record, stay in zip(records, dated, strict=True)]


def latest_installation(records: Sequence[Any]) -> list[Installation | None]:
    """The installation that each record's unit is in now, or was last in."""
    positions = Position.objects.filter(unit__in=[record.unit_id for record in records]).select_related("installation")
    latest = {position.unit_id: position.installation for position in positions}
    return [latest.get(record.unit_id) for record in records]
