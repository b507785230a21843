"""Adding up counted service and failures, for each group and each run of years. Whole numbers throughout."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reports.engine.fetch_arrays import Numbers


class Served(NamedTuple):
    """Counted service: stretches from `low` up to but not including `high`."""

    group: Numbers
    unit: Numbers
    low: Numbers
    high: Numbers


class Failed(NamedTuple):
    group: Numbers
    unit: Numbers
    at: Numbers


class Tally(NamedTuple):
    group: int
    run: int
    units: int
    ticks: int
    failures: int


def tally(served: Served, failed: Failed, width: int) -> Iterator[Tally]:
    """Time is cut into runs of `width` ticks. A unit whose only mark in a run is a failure is one of its units too."""
    group, unit = np.concatenate([served.group, failed.group]), np.concatenate([served.unit, failed.unit])
    if not len(group):
        return
    # Each stretch and each failure touches the runs from `first` up to but not including `after`.
    first = np.concatenate([served.low, failed.at]) // width
    after = np.concatenate([served.high - 1, failed.at]) // width + 1
    origin = int(first.min())
    first, after, shape = first - origin, after - origin, (int(group.max()) + 1, int(after.max()) - origin + 1)

    def added(groups: Numbers, runs: Numbers, amounts: Numbers | int = 1) -> Numbers:
        sums = np.zeros(shape, np.int64)
        np.add.at(sums.reshape(-1), groups * shape[1] + runs, amounts)
        return sums

    def covering(groups: Numbers, firsts: Numbers, afters: Numbers) -> Numbers:
        return (added(groups, firsts) - added(groups, afters)).cumsum(axis=1)

    units = covering(*_without_overlaps(group, unit, first, after, shape))
    count = len(served.group)
    failures = added(failed.group, first[count:])
    first, after = first[:count], after[:count]
    ticks = (
        covering(served.group, first, after) * width
        - added(served.group, first, served.low - (first + origin) * width)
        - added(served.group, after - 1, (after + origin) * width - served.high)
    )
    places = np.nonzero(units)
    columns = (places[0], places[1] + origin, units[places], ticks[places], failures[places])
    yield from map(Tally, *(column.tolist() for column in columns))


def _without_overlaps(
    group: Numbers, unit: Numbers, first: Numbers, after: Numbers, shape: tuple[int, int]
) -> tuple[Numbers, Numbers, Numbers]:
    """The same runs, with each unit in each run of a group only once.

    All the runs of all units of all groups are laid along one line. There, ranges cover the same points after their
    starts and their ends have been sorted apart, and then each can overlap only what the one before it reached.
    """
    groups, runs = shape
    units = int(unit.max()) + 1
    line = np.ravel_multi_index((group, unit, 0), (groups, units, runs))
    starts, ends = np.sort(line + first), np.sort(line + after)
    starts[1:] = np.maximum(starts[1:], ends[:-1])
    line = ends // runs * runs
    return line // (units * runs), starts - line, ends - line
