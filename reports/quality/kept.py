"""Checks for cells that a load kept as text."""

from collections.abc import Iterator

from django.db.models import Count, Sum

from failures import count_status
from population.counting import clock
from population.kept_cells import KeptCell
from population.omissions import Omission
from reports.quality.fleet import CheckedFleet, Suspect


def deciding(fleet: CheckedFleet) -> Iterator[Suspect]:
    """The cells that keep a unit out of rates. What the unit would give is put down to its first such cell."""
    cells = [cell for cell in fleet.kept_cells if cell.decides]
    part = fleet.scope.omitted_service(Omission.UNMENDED)
    if not (cells and part):
        return
    low, high = fleet.scope.counted_bounds()
    stretches = fleet.selection.stretches().filter(part.where).alias(length=high - low).filter(length__gt=0)
    ticks = dict(stretches.values_list("unit").annotate(ticks=Sum(high - low)))
    events = fleet.selection.events().filter(count_status.omitted_for(Omission.UNMENDED, fleet.scope))
    reports = dict(events.values_list("unit").annotate(Count("pk")))
    for cell in cells:
        unit = cell.unit_id
        yield _suspect(cell, reports.pop(unit, 0), clock.years(int(ticks.pop(unit, 0))))


def others(fleet: CheckedFleet) -> Iterator[Suspect]:
    """The other cells. A unit's failures and service are put down to its first such cell."""
    seen = set()
    for cell in fleet.kept_cells:
        if cell.decides:
            continue
        unit = cell.unit_id
        if unit in seen:
            yield _suspect(cell, 0, 0)
        else:
            seen.add(unit)
            yield _suspect(cell, fleet.failures[unit], fleet.years.get(unit, 0))


def _suspect(cell: KeptCell, failures: float, years: float) -> Suspect:
    note = f"{cell.item.label}: the file said “{cell.short_text}”."
    return Suspect(type(cell.record), cell.record.pk, note, failures, years, cell.item.name)
