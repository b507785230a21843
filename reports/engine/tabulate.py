"""Group a selection by dimensions, and count each group's units, service and failures. All reports use this."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
from django.db.models import Count, QuerySet

from population.counting import clock
from reports.dimensions import AgeBands, Calendar, Dimension
from reports.engine.ages import BIRTH, Births, split_by_age
from reports.engine.aggregate import Failed, Served, tally
from reports.engine.fetch_arrays import Numbers, count_distinct, fetch_arrays
from reports.selection import Selection

Key = tuple[Any, ...]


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
    # The cells split by the `ages` that were asked for. The last part of a key is the band. Units are not counted.
    by_age: Sequence[Cell] = ()


def tabulate(selection: Selection, dimensions: Sequence[Dimension]) -> list[Cell]:
    """Return a cell for each group, in order, or the total if there are no dimensions.

    At most one may be a Calendar.
    """
    return tabulation(selection, dimensions).cells


def tabulation(selection: Selection, dimensions: Sequence[Dimension], ages: AgeBands | None = None) -> Tabulation:
    """Return the cells and their total, reading the ledger only once. `ages` needs dimensions that split service."""
    splitting = [each for each in dimensions if each.splits_service]
    served = _by_service(selection, splitting, ages)
    exposures = {cell.key: cell for cell in served.cells}
    failures = Counter({cell.key: cell.failures for cell in served.cells})
    if len(splitting) < len(dimensions):
        failures = count_failures(selection, dimensions)

    def cell(key: Key) -> Cell:
        parts = tuple(part for part, each in zip(key, dimensions, strict=True) if each.splits_service)
        exposure = exposures.get(parts, Cell(parts))
        return Cell(key, exposure.units, exposure.ticks, failures[key])

    keys: list[Key] = [()]
    if len(dimensions) == 1:
        keys = [(part,) for part in dimensions[0].groups({key[0] for key in failures}, selection)]
    elif dimensions:
        keys = in_order(failures, dimensions, selection)
    return replace(served, cells=[cell(key) for key in keys])


def in_order(keys: Collection[Key], dimensions: Sequence[Dimension], selection: Selection) -> list[Key]:
    orders = (each.groups({key[index] for key in keys}, selection) for index, each in enumerate(dimensions))
    ranks = [{part: rank for rank, part in enumerate(order)} for order in orders]
    return sorted(keys, key=lambda key: [rank[part] for rank, part in zip(ranks, key, strict=True)])


def count_failures(selection: Selection, dimensions: Sequence[Dimension]) -> Counter[Key]:
    if not dimensions:
        return Counter({(): selection.failures().count()})
    rows, aliases = keyed(selection.failures(), dimensions, selection)
    return Counter(
        {row[:-1]: row[-1] for row in rows.values(*aliases).annotate(n=Count("pk")).values_list(*aliases, "n")}
    )


def keyed(rows: QuerySet, dimensions: Sequence[Dimension], selection: Selection) -> tuple[QuerySet, list[str]]:
    aliases = [each.alias for each in dimensions]
    for alias, each in zip(aliases, dimensions, strict=True):
        rows = each.keyed(rows, alias, selection)
    return rows, aliases


def _by_service(selection: Selection, dimensions: Sequence[Dimension], ages: AgeBands | None) -> Tabulation:
    """Tabulate by dimensions that all split service. Only groups that have a unit are returned, in no order."""
    calendar = next((each for each in dimensions if isinstance(each, Calendar)), None)
    width = calendar.ticks if calendar else clock.FOREVER
    others = [each for each in dimensions if each is not calendar and not isinstance(each, AgeBands)]
    with_births = ages is not None or any(isinstance(each, AgeBands) for each in dimensions)
    keys, served, failed, births = _read(selection, others, with_births=with_births)

    def cells(by: Sequence[Dimension], *, count_units: bool) -> Iterator[Cell]:
        bands = [each for each in by if isinstance(each, AgeBands)]
        # With two sets of bands, a key holds both. The narrower bands must then fit inside the wider ones.
        starts = max((each.starts for each in bands), key=len, default=())
        pieces = split_by_age(served, failed, births, starts) if bands else [(0, served, failed)]
        for age, served_then, failed_then in pieces:
            band = {each.name: max(start for start in each.starts if start <= age) for each in bands}
            for group, run, *figures in tally(served_then, failed_then, width, count_units=count_units):
                parts = band | {each.name: key for each, key in zip(others, keys[group], strict=True)}
                yield Cell(tuple(run if each is calendar else parts[each.name] for each in by), *figures)

    units = count_distinct(np.concatenate([served.unit, failed.unit]))
    return Tabulation(
        list(cells(dimensions, count_units=True)),
        Cell((), units, int((served.high - served.low).sum()), len(failed.at)),
        clock.day_of(int(served.low.min())) if len(served.low) else None,
        list(cells([*dimensions, ages], count_units=False)) if ages else (),
    )


def _read(
    selection: Selection, dimensions: Sequence[Dimension], *, with_births: bool
) -> tuple[list[Key], Served, Failed, Births]:
    """Fetch the group keys, the counted service and the failures. A row's group is an index into the keys."""
    finer = [each.finer(selection) for each in dimensions]
    places: dict[Key, int] = {}

    def read(rows: QuerySet, *columns: Any) -> list[Numbers]:
        rows, aliases = keyed(rows, [dimension for dimension, _ in finer], selection)
        found = fetch_arrays(rows, "transformer", *columns, *(BIRTH if with_births else ()), by=aliases)
        keys = (tuple(ours(part) for (_, ours), part in zip(finer, key, strict=True)) for key in found.keys)
        groups = np.array([places.setdefault(key, len(places)) for key in keys], np.int64)
        return [groups.repeat(found.sizes), *found.columns]

    # Drop empty stretches here. Filtering them in SQL would calculate each one's bounds twice.
    stretches = selection.scope.eligible(selection.stretches())
    group, unit, low, high, *born = read(stretches, *selection.scope.counted_bounds())
    counted = low < high
    served = Served(*(column[counted] for column in (group, unit, low, high)))
    group, unit, at, *failed_born = read(selection.failures(), "at")
    return list(places), served, Failed(group, unit, at), Births([column[counted] for column in born], failed_born)
