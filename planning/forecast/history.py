"""Reads service, failures and units from the ledger as arrays, for the fleet model."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from django.db.models import BigIntegerField, Count, Q, QuerySet
from django.db.models.functions import Coalesce
from numpy.typing import NDArray

from failures.models import Failure
from lifestats.fleet_cells import NOT_STATED, Cells, Failures, Service, cells
from participants.models import Organisation
from population.counting import clock
from population.counting.facts import Exclusion
from population.models import State
from reports.engine.fetch_arrays import fetch_arrays
from reports.life.from_records import BORN, Ending
from reports.selection import Conditions, Selection

# Rebuilt and overloaded units are the likeliest to fail, so the model keeps them.
KEPT = Exclusion.UNTANKED | Exclusion.OVERLOADED
SETTLED = Q(unit__pending_transfer=False, unit__transferred=False)
# The units that can fail now. One with no in-service date is among them, unless it is a spare or was removed.
AT_RISK = Q(state__in=(State.IN_SERVICE, State.UNDATED)) & SETTLED
# Stands for a missing number in an array of whole numbers.
MISSING = -1


@dataclass(frozen=True, eq=False)
class Rows:
    """Columns of equal length. Index it to select rows. Times are in ticks, and `maker` is the model's code."""

    unit: NDArray
    utility: NDArray
    maker: NDArray
    born: NDArray

    def __getitem__(self, which: Any) -> Self:
        return type(self)(*(getattr(self, each.name)[which] for each in fields(self)))


@dataclass(frozen=True, eq=False)
class Stretches(Rows):
    """All time in an installation. The part from `low` to `high` is counted service, and may be empty."""

    pk: NDArray
    transformer: NDArray
    installation: NDArray
    exclusions: NDArray
    start: NDArray
    end: NDArray
    low: NDArray
    high: NDArray


@dataclass(frozen=True, eq=False)
class Events(Rows):
    at: NDArray
    # The key of its Form 2.
    failure: NDArray


@dataclass(frozen=True, eq=False)
class Standing(Rows):
    """The units in service on one date, in order of `unit`. `born` and `installation` may be MISSING."""

    installation: NDArray


@dataclass(frozen=True, eq=False)
class History:
    """All that one fit rests on, up to today: one utility's records, or those of one manufacturer's units."""

    stretches: Stretches
    failures: Events
    today: Standing

    def cells(self, now: int, *, inclusive: bool = False) -> Cells:
        """Return the service and failures before `now`. With `inclusive`, a failure at `now` counts too."""
        served, failed = self.stretches, self.failures[self.failures.at < now + inclusive]
        high = np.minimum(served.high, now)
        counted = served.low < high
        return cells(
            Service(served.maker[counted], *(each[counted] / clock.YEAR for each in (served.born, served.low, high))),
            Failures(failed.maker, failed.born / clock.YEAR, failed.at / clock.YEAR),
        )

    def running(self, now: int) -> Stretches:
        """Return the stretches in service just before `now`, inside a records window or not."""
        found = self.stretches
        return found[(found.start < now) & (found.end >= now) & (found.exclusions & Exclusion.DEENERGIZED == 0)]

    def standing(self, now: int) -> Standing:
        found = self.running(now)
        return Standing(found.unit, found.utility, found.maker, found.born, found.installation)

    def fates(self, units: NDArray, start: int, end: int) -> tuple[NDArray, NDArray]:
        """Return whether each unit failed between two ticks, and when its counted service between them ended."""
        served, events, seen = self.stretches, self.failures, np.full(units.size, start)
        ours = (served.low < np.minimum(served.high, end)) & np.isin(served.unit, units)
        np.maximum.at(seen, units.searchsorted(served.unit[ours]), np.minimum(served.high[ours], end))
        return np.isin(units, events.unit[(events.at >= start) & (events.at < end)]), seen

    def first_failures(self, units: NDArray, start: int, end: int) -> NDArray:
        """Return the key of each unit's first Form 2 between two ticks, for the units that have one."""
        events = self.failures
        events = events[(events.at >= start) & (events.at < end) & np.isin(events.unit, units)]
        events = events[events.at.argsort(kind="stable")]
        return events.failure[np.unique(events.unit, return_index=True)[1]]


def histories(selection: Selection, ending: Ending) -> Iterator[tuple[int | None, History]]:
    """Yield the key and the history of each selected utility. A manufacturer gets one history, under None.

    Filters on units are ignored, so that they cannot change a unit's chance. The start of the period, the age cut-off
    and conditions on Form 2 do narrow the history.
    """
    user, scope = selection.user, selection.scope
    whole = Selection(
        user,
        replace(
            scope,
            period=(scope.period[0], clock.FOREVER),
            mva_over=None,
            mva_up_to=None,
            included=scope.included | KEPT,
        ),
        None if user.at_maker else selection.utility,
        reasons=ending.reasons,
        conditions=Conditions(tuple(each for each in selection.conditions.each if each.model is Failure)),
    )
    codes = _MakerCodes()
    stretches = _stretches(whole, codes)
    failures = Events(*_fetch(whole.failures().filter(ending.where), codes, "at", "failure"))
    history = History(stretches, failures, _today(whole, stretches, codes))
    if user.at_maker:
        yield None, history
        return
    for pk in [selection.utility.pk] if selection.utility else np.union1d(stretches.utility, history.today.utility):
        yield int(pk), History(*(rows[rows.utility == pk] for rows in vars(history).values()))


def at_risk(selection: Selection) -> QuerySet:
    """Return the positions of the selected units that can fail now."""
    return selection.positions().filter(
        AT_RISK, _in_scope(selection), selection.scope.in_mva_range, unit__withdrawn=False
    )


def count_in_service(selection: Selection) -> dict[str, int]:
    """Count the units that the list shows in service, and those left after each rule of `at_risk`."""
    scope, listed = selection.scope, Q(state=State.IN_SERVICE)
    return (
        selection.positions()
        .filter(scope.in_mva_range, unit__withdrawn=False)
        .aggregate(
            listed=Count("pk", filter=listed),
            settled=Count("pk", filter=listed & SETTLED),
            in_scope=Count("pk", filter=listed & SETTLED & _in_scope(selection)),
        )
    )


def births(year: NDArray, common: NDArray, leap: NDArray) -> NDArray:
    """Return each unit's first in-service date in ticks, from the `BORN` columns."""
    return np.where((year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0)), leap, common)


def or_missing(column: str) -> Coalesce:
    return Coalesce(column, MISSING, output_field=BigIntegerField())


def _in_scope(selection: Selection) -> Q:
    return Q() if Exclusion.OUT_OF_SCOPE in selection.scope.included else Q(unit__out_of_scope=False)


class _MakerCodes:
    """Numbers the manufacturers by name. So the seeded draws do not depend on who entered a manufacturer first."""

    def __init__(self) -> None:
        by_name = np.array(Organisation.objects.makers().order_by("name").values_list("pk", flat=True), int)
        self.pks, self.codes = np.append(MISSING, np.sort(by_name)), np.append(NOT_STATED, by_name.argsort())

    def __call__(self, pks: NDArray) -> NDArray:
        return self.codes[self.pks.searchsorted(pks)]


def _fetch(rows: QuerySet, codes: _MakerCodes, *more: Any) -> list[NDArray]:
    """Fetch the columns of `Rows` from the ledger, and some more."""
    columns = fetch_arrays(rows, "unit", "utility", or_missing("unit__manufacturer"), *BORN, *more).columns
    return [*columns[:2], codes(columns[2]), births(*columns[3:6]), *columns[6:]]


def _stretches(whole: Selection, codes: _MakerCodes) -> Stretches:
    uncounted = Exclusion.NOT_OBSERVED | Exclusion.DEENERGIZED | Exclusion.UNMENDED
    rows = replace(whole.scope, included=whole.scope.included | uncounted).eligible(whole.stretches())
    low, high = whole.scope.counted_bounds()
    found = Stretches(
        *_fetch(rows, codes, "pk", "transformer", "installation", "exclusions", "start", "end", low, high)
    )
    found = replace(found, high=np.where(found.exclusions & uncounted, found.low, found.high))
    if (found.exclusions & Exclusion.UNMENDED).any():
        # A unit that was removed on an unknown date cannot be said to be in service on any date.
        removed = fetch_arrays(whole.positions().filter(state=State.REMOVAL_UNDATED), "unit").columns[0]
        found = found[~np.isin(found.unit, removed)]
    return found[np.lexsort((found.start, found.unit))]


def _today(whole: Selection, stretches: Stretches, codes: _MakerCodes) -> Standing:
    """Return the units at risk today. They come from the positions, as in the list of units."""
    optional = (or_missing(name) for name in ("unit__manufacturer", "installation"))
    units, utility, maker, installation = fetch_arrays(at_risk(whole), "unit", "unit__utility", *optional).columns
    born, known = np.full(units.size, MISSING), np.isin(units, stretches.unit)
    born[known] = stretches.born[stretches.unit.searchsorted(units[known])]
    return Standing(units, utility, codes(maker), born, installation)[units.argsort()]
