"""Group a selection by dimensions, and count each group's units, service and failures. All reports use this."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from core.arrays import Numbers, count_distinct
from core.snapshot import read_snapshot
from population.counting import clock
from population.ledger_columns import Events, Service
from reports.dimensions import AgeBands, Calendar, Dimension
from reports.engine.ages import split_by_age
from reports.engine.aggregate import Failed, Served, tally
from reports.engine.grouping import Key as Key
from reports.engine.grouping import group_rows
from reports.selection import Selection


@dataclass(frozen=True)
class Cell:
    key: Key
    units: int = 0
    ticks: int = 0
    failures: int = 0


@dataclass(frozen=True)
class Tabulation:
    cells: list[Cell]
    total: Cell
    first_counted: date | None
    # What the cells were added up from.
    service: Service
    failures: Events


def tabulate(selection: Selection, dimensions: Sequence[Dimension]) -> list[Cell]:
    """Return a cell for each group, in order, or the total if there are no dimensions.

    At most one may be a Calendar.
    """
    return tabulation(selection, dimensions).cells


@read_snapshot()
def tabulation(selection: Selection, dimensions: Sequence[Dimension]) -> Tabulation:
    """Return the cells and their total."""
    splitting = [dimension for dimension in dimensions if dimension.splits_service]
    served = _by_service(selection, splitting)
    exposures = {cell.key: cell for cell in served.cells}
    failures = Counter({cell.key: cell.failures for cell in served.cells})
    if len(splitting) < len(dimensions):
        failures = _count(served.failures, dimensions, selection)

    def cell(key: Key) -> Cell:
        parts = tuple(part for part, dimension in zip(key, dimensions, strict=True) if dimension.splits_service)
        exposure = exposures.get(parts, Cell(parts))
        return Cell(key, exposure.units, exposure.ticks, failures[key])

    keys: list[Key] = [()]
    if len(dimensions) == 1:
        keys = [(part,) for part in dimensions[0].groups({key[0] for key in failures}, selection)]
    elif dimensions:
        keys = in_order(failures, dimensions, selection)
    return replace(served, cells=[cell(key) for key in keys])


def is_set_apart(dimensions: Sequence[Dimension], key: Key) -> bool:
    """Whether a group holds just earlier units. See `Dimension.sets_apart`."""
    return any(dimension.sets_apart(part) for dimension, part in zip(dimensions, key, strict=True))


def in_order(keys: Collection[Key], dimensions: Sequence[Dimension], selection: Selection) -> list[Key]:
    ranks = []
    for index, dimension in enumerate(dimensions):
        order = dimension.groups({key[index] for key in keys}, selection)
        ranks.append({part: rank for rank, part in enumerate(order)})
    return sorted(keys, key=lambda key: [rank[part] for rank, part in zip(ranks, key, strict=True)])


@read_snapshot()
def count_failures(selection: Selection, dimensions: Sequence[Dimension]) -> Counter[Key]:
    return _count(selection.failures(), dimensions, selection)


def _count(failures: Events, dimensions: Sequence[Dimension], selection: Selection) -> Counter[Key]:
    grouping = group_rows(failures, dimensions, selection)
    counts = np.bincount(grouping.group, minlength=len(grouping.keys))
    return Counter(dict(zip(grouping.keys, counts.tolist(), strict=True)))


def _by_service(selection: Selection, dimensions: Sequence[Dimension]) -> Tabulation:
    """Tabulate by dimensions that all split service. Only groups that have a unit are returned, in no order."""
    service = selection.service()
    failures = selection.failures()
    units = count_distinct(np.concatenate([service.transformer, failures.transformer]))
    total = Cell((), units, int(service.ticks.sum()), len(failures))
    cells = list(_cells(service, failures, dimensions, selection)) if dimensions else [total]
    first_counted = clock.day_of(int(service.low.min())) if len(service) else None
    return Tabulation(cells, total, first_counted, service, failures)


def _cells(service: Service, failures: Events, dimensions: Sequence[Dimension], selection: Selection) -> Iterator[Cell]:
    calendar = next((dimension for dimension in dimensions if isinstance(dimension, Calendar)), None)
    bands = [dimension for dimension in dimensions if isinstance(dimension, AgeBands)]
    others = [dimension for dimension in dimensions if dimension is not calendar and dimension not in bands]
    places: dict[Key, int] = {}

    def groups_of(rows: Service | Events) -> tuple[Numbers, Numbers]:
        grouping = group_rows(rows, others, selection)
        renumbered = np.array([places.setdefault(key, len(places)) for key in grouping.keys], np.int64)
        return grouping.row, renumbered.take(grouping.group)

    service_rows, group = groups_of(service)
    served = Served(group, *(column.take(service_rows) for column in (service.transformer, service.low, service.high)))
    failure_rows, group = groups_of(failures)
    failed = Failed(group, failures.transformer.take(failure_rows), failures.at.take(failure_rows))
    keys = list(places)

    pieces: list[tuple[int | None, Served, Failed]] = [(0, served, failed)]
    if bands:
        # With two sets of bands, a key holds both. The narrower bands must then fit inside the wider ones.
        narrowest = max(bands, key=lambda dimension: len(dimension.starts))
        pieces = list(split_by_age(served, service[service_rows], failed, failures[failure_rows], narrowest))
    for age, served_then, failed_then in pieces:
        in_bands = {band.name: band.key_of(age) for band in bands}
        for place, run, *figures in tally(served_then, failed_then, calendar.ticks if calendar else clock.FOREVER):
            parts = in_bands | {dimension.name: part for dimension, part in zip(others, keys[place], strict=True)}
            if calendar:
                parts[calendar.name] = run
            yield Cell(tuple(parts[dimension.name] for dimension in dimensions), *figures)
