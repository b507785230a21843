"""The one grouping engine: a selection and some dimensions in, units, service and failures for each group out."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, F, QuerySet, Sum

from reports.dimensions import AgeBands, Calendar, Dimension
from reports.selection import Selection

Key = tuple[Any, ...]


@dataclass
class Exposure:
    units: int = 0
    ticks: int = 0


@dataclass(frozen=True)
class Cell:
    key: Key
    units: int
    ticks: int
    failures: int


def tabulate(selection: Selection, dimensions: Sequence[Dimension]) -> list[Cell]:
    """A cell for each group, in order. With no dimensions, the total. At most one dimension may be a Calendar."""
    failures = count_failures(selection, dimensions)
    splitting = [each for each in dimensions if each.splits_service]
    exposures = _exposures(selection, splitting)

    def service_key(key: Key) -> Key:
        return tuple(part for part, each in zip(key, dimensions, strict=True) if each.splits_service)

    found = set(exposures) if len(splitting) == len(dimensions) else set(failures)
    keys: list[Key] = [()]
    if len(dimensions) == 1:
        keys = [(part,) for part in dimensions[0].groups({key[0] for key in found}, selection)]
    elif dimensions:
        keys = in_order(found, dimensions, selection)
    cells = []
    for key in keys:
        exposure = exposures.get(service_key(key), Exposure())
        cells.append(Cell(key, exposure.units, exposure.ticks, failures[key]))
    return cells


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
    aliases = [f"by_{each.name}" for each in dimensions]
    for alias, each in zip(aliases, dimensions, strict=True):
        rows = each.keyed(rows, alias, selection)
    return rows, aliases


def _exposures(selection: Selection, dimensions: Sequence[Dimension]) -> dict[Key, Exposure]:
    """Service for each group. A unit whose only mark in a group is a failure is one of its units too."""
    if bands := next((each for each in dimensions if isinstance(each, AgeBands)), None):
        place, others = dimensions.index(bands), [each for each in dimensions if each is not bands]
        return {
            (*key[:place], band, *key[place:]): exposure
            for band in bands.STARTS
            for key, exposure in _exposures(bands.narrow(selection, band), others).items()
            if exposure.units
        }
    calendar = next((each for each in dimensions if isinstance(each, Calendar)), None)
    service, aliases = keyed(selection.service(), [each for each in dimensions if each is not calendar], selection)
    failed_rows, all_aliases = keyed(selection.failures(), dimensions, selection)
    failed = {(row[:-1], row[-1]) for row in failed_rows.values_list(*all_aliases, "transformer")}
    service_of_failed = service.filter(transformer__in=selection.failures().values("transformer"))

    if calendar:
        place = dimensions.index(calendar)
        exposures = _split(service, aliases, calendar.ticks, place)
        served = defaultdict(list)
        for *key, unit, low, high in service_of_failed.values_list(*aliases, "transformer", "low", "high"):
            served[*key, unit].append(range(low // calendar.ticks, (high - 1) // calendar.ticks + 1))
        failed = {
            (group, unit)
            for group, unit in failed
            if not any(group[place] in runs for runs in served[*group[:place], *group[place + 1 :], unit])
        }
    else:
        exposures = _summed(service, aliases)
        failed -= {(row[:-1], row[-1]) for row in service_of_failed.values_list(*aliases, "transformer")}
    for group, _ in failed:
        exposures.setdefault(group, Exposure()).units += 1
    return exposures


def _summed(service: QuerySet, aliases: Sequence[str]) -> dict[Key, Exposure]:
    sums = {"units": Count("transformer", distinct=True), "ticks": Sum(F("high") - F("low"))}
    rows = service.values(*aliases).annotate(**sums) if aliases else [service.aggregate(**sums)]
    return {tuple(row[alias] for alias in aliases): Exposure(row["units"], int(row["ticks"] or 0)) for row in rows}


def _split(service: QuerySet, aliases: Sequence[str], width: int, place: int) -> dict[Key, Exposure]:
    """Service split into runs of `width` ticks. Each stretch marks only where it starts and stops."""
    # For each group and run: units that arrive, stretches that open, and the part of the run that they miss.
    marks: dict[Key, dict[int, list[int]]] = defaultdict(lambda: defaultdict(lambda: [0, 0, 0]))
    reached: dict[Key, int] = {}
    current = None
    for row in service.order_by("transformer", "start").values_list("transformer", "low", "high", *aliases).iterator():
        unit, low, high, key = row[0], row[1], row[2], row[3:]
        if unit != current:
            current, reached = unit, {}
        first, last, runs = low // width, (high - 1) // width, marks[key]
        runs[max(first, reached.get(key, -1) + 1)][0] += 1
        runs[last + 1][0] -= 1
        reached[key] = last
        runs[first][1] += 1
        runs[last + 1][1] -= 1
        runs[first][2] += low - first * width
        runs[last][2] += (last + 1) * width - high

    exposures = {}
    for key, runs in marks.items():
        units = stretches = 0
        for run in range(min(runs), max(runs)):
            arriving, opening, missed = runs[run]
            units, stretches = units + arriving, stretches + opening
            if stretches:
                exposures[(*key[:place], run, *key[place:])] = Exposure(units, stretches * width - missed)
    return exposures
