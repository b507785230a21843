"""Checks for cells that a load kept as text."""

from collections import Counter
from collections.abc import Iterator

from core.arrays import sums_by
from population.counting import clock
from population.kept_cells import KeptCell
from population.omissions import Omission
from reports.quality.fleet import CheckedFleet, Suspect


def deciding(fleet: CheckedFleet) -> Iterator[Suspect]:
    """The cells that keep a unit out of rates. What the unit would give is put down to its first such cell."""
    cells = [cell for cell in fleet.kept_cells if cell.decides]
    if not cells:
        return
    stretches = fleet.selection.held_stretches()
    unmended = stretches[fleet.scope.omitted_service(stretches)[Omission.UNMENDED].places]
    service = fleet.scope.with_bounds(unmended)
    ticks = sums_by(service.unit, service.ticks.clip(0))
    reports = Counter(fleet.selection.omitted_events(Omission.UNMENDED).unit.tolist())
    for cell in cells:
        unit = cell.unit_id
        yield _suspect(cell, reports.pop(unit, 0), clock.years(ticks.pop(unit, 0)))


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
