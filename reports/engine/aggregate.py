"""Add up counted service and failures for each group and period of years, using only whole numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.arrays import Mask, Numbers, distinct
from population.counting import clock


class Served(NamedTuple):
    """Counted service: stretches from `low` up to but not including `high`."""

    group: Numbers
    unit: Numbers
    low: Numbers
    high: Numbers

    def only(self, rows: Mask) -> "Served":
        return Served(*(column[rows] for column in self))


class Failed(NamedTuple):
    group: Numbers
    unit: Numbers
    at: Numbers

    def only(self, rows: Mask) -> "Failed":
        return Failed(*(column[rows] for column in self))


class Tally(NamedTuple):
    group: int
    run: int
    units: int
    ticks: int
    failures: int


def tally(served: Served, failed: Failed, width: int) -> Iterator[Tally]:
    """Add up units, service and failures for each group and each run, which is a period of `width` ticks.

    A unit that has a failure but no service in a run still counts as one of its units.
    """
    group = np.concatenate([served.group, failed.group])
    unit = np.concatenate([served.unit, failed.unit])
    if not len(group):
        return
    if width >= clock.FOREVER:
        yield from _over_all_time(served, failed, group, unit)
        return
    # Each stretch and each failure touches the runs from `first` up to but not including `after`.
    first = np.concatenate([served.low, failed.at]) // width
    after = np.concatenate([served.high - 1, failed.at]) // width + 1
    origin = int(first.min())
    first -= origin
    after -= origin
    shape = (int(group.max()) + 1, int(after.max()) + 1)

    def added(groups: Numbers, runs: Numbers, amounts: Numbers | int = 1) -> Numbers:
        sums = np.zeros(shape, np.int64)
        np.add.at(sums.reshape(-1), groups * shape[1] + runs, amounts)
        return sums

    def covering(groups: Numbers, firsts: Numbers, afters: Numbers) -> Numbers:
        return (added(groups, firsts) - added(groups, afters)).cumsum(axis=1)

    units = covering(*_without_overlaps(group, unit, first, after, shape))
    count = len(served.group)
    failures = added(failed.group, first[count:])
    first = first[:count]
    after = after[:count]
    ticks = (
        covering(served.group, first, after) * width
        - added(served.group, first, served.low - (first + origin) * width)
        - added(served.group, after - 1, (after + origin) * width - served.high)
    )
    places = np.nonzero(ticks | failures)
    columns = (places[0], places[1] + origin, units[places], ticks[places], failures[places])
    yield from map(Tally, *(column.tolist() for column in columns))


def _over_all_time(served: Served, failed: Failed, group: Numbers, unit: Numbers) -> Iterator[Tally]:
    """Tally a single run, which needs no cutting. `group` and `unit` are those of the service and the failures."""
    groups = int(group.max()) + 1
    ticks = np.zeros(groups, np.int64)
    np.add.at(ticks, served.group, served.high - served.low)
    failures = np.bincount(failed.group, minlength=groups)
    room = int(unit.max()) + 1
    pairs = distinct(group * room + unit)
    units = np.diff(pairs.searchsorted(np.arange(groups + 1) * room))
    for place in np.flatnonzero(units).tolist():
        yield Tally(place, 0, int(units[place]), int(ticks[place]), int(failures[place]))


def _without_overlaps(
    group: Numbers, unit: Numbers, first: Numbers, after: Numbers, shape: tuple[int, int]
) -> tuple[Numbers, Numbers, Numbers]:
    """Trim the ranges of runs, so that each unit is counted only once in each run of a group.

    The runs of all units and groups are placed on one number line. Sorting the starts and the ends separately does not
    change which points are covered. After that, a range can overlap only the one before it, and is trimmed to start
    where that one ends.
    """
    _, runs = shape
    units = int(unit.max()) + 1
    line = (group * units + unit) * runs
    starts = np.sort(line + first)
    ends = np.sort(line + after)
    starts[1:] = np.maximum(starts[1:], ends[:-1])
    line = ends // runs * runs
    return line // (units * runs), starts - line, ends - line
