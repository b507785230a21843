"""Reads service, failures and units from the ledger as arrays, for the fleet model."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np
from django.db.models import Count, QuerySet
from numpy.typing import NDArray

from core.arrays import MISSING, Columns, or_missing
from failures.models import Failure
from lifestats.fleet_cells import NOT_STATED, Cells, Failures, Service, cells
from lifestats.fleet_earlier import Earlier
from participants.models import Organisation
from planning.forecast.defaults import INCLUDED
from population import presence
from population.counting import clock
from population.counting.facts import Exclusion
from population.ledger_columns import LedgerColumns
from population.models import Position, State
from reports.life.from_records import Ending
from reports.selection import Conditions, Selection


@dataclass(frozen=True, eq=False)
class Rows(Columns):
    """Times are in ticks, and `maker` is the model's code. `born` is MISSING if the unit's age is unknown."""

    unit: NDArray
    utility: NDArray
    maker: NDArray
    born: NDArray

    @property
    def has_age(self) -> NDArray:
        return self.born != MISSING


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

    def of_utility(self, utility: int) -> "History":
        return History(
            self.stretches[self.stretches.utility == utility],
            self.failures[self.failures.utility == utility],
            self.today[self.today.utility == utility],
        )

    def cells(self, now: int, *, inclusive: bool = False) -> Cells:
        """Return the service and failures before `now`, of the units whose age is known.

        With `inclusive`, a failure at `now` counts too.
        """
        served = self.stretches
        high = np.minimum(served.high, now)
        counted = (served.low < high) & served.has_age
        born, entry, leaving = (ticks[counted] / clock.YEAR for ticks in (served.born, served.low, high))
        failed = self._failures_before(now, inclusive=inclusive)
        failed = failed[failed.has_age]
        return cells(
            Service(served.maker[counted], born, entry, leaving),
            Failures(failed.maker, failed.born / clock.YEAR, failed.at / clock.YEAR),
        )

    def of_unknown_age(self, now: int, *, inclusive: bool = False) -> Earlier:
        """Return the service and failures that `cells` leaves out."""
        served = self.stretches
        high = np.minimum(served.high, now)
        counted = (served.low < high) & ~served.has_age
        failed = self._failures_before(now, inclusive=inclusive)
        return Earlier(
            served.low[counted] / clock.YEAR, high[counted] / clock.YEAR, failed.at[~failed.has_age] / clock.YEAR
        )

    def _failures_before(self, now: int, *, inclusive: bool) -> Events:
        last = now if inclusive else now - 1
        return self.failures[self.failures.at <= last]

    def running(self, now: int) -> Stretches:
        """Return the stretches in service just before `now`, inside a records window or not."""
        stretches = self.stretches
        energized = stretches.exclusions & Exclusion.DEENERGIZED == 0
        return stretches[(stretches.start < now) & (stretches.end >= now) & energized]

    def standing(self, now: int) -> Standing:
        running = self.running(now)
        return Standing(running.unit, running.utility, running.maker, running.born, running.installation)

    def fates(self, units: NDArray, start: int, end: int) -> tuple[NDArray, NDArray]:
        """Return whether each unit failed between two ticks, and when its counted service between them ended."""
        served = self.stretches
        events = self.failures
        seen = np.full(units.size, start)
        ours = (served.low < np.minimum(served.high, end)) & np.isin(served.unit, units)
        np.maximum.at(seen, units.searchsorted(served.unit[ours]), np.minimum(served.high[ours], end))
        return np.isin(units, events.unit[(events.at >= start) & (events.at < end)]), seen

    def first_failures(self, units: NDArray, start: int, end: int) -> NDArray:
        """Return the key of each unit's first Form 2 between two ticks, for the units that have one."""
        events = self.failures
        events = events[(events.at >= start) & (events.at < end) & np.isin(events.unit, units)]
        events = events[events.at.argsort(kind="stable")]
        return events.failure[np.unique(events.unit, return_index=True)[1]]


Taken = TypeVar("Taken", bound=Rows)


def histories(selection: Selection, ending: Ending) -> Iterator[tuple[int | None, History]]:
    """Yield the key and the history of each selected utility. A manufacturer gets one history, under None.

    Filters on units are ignored, so that they cannot change a unit's chance. The start of the period, the age cut-off
    and conditions on Form 2 do narrow the history.
    """
    user = selection.user
    scope = selection.scope
    on_failures = tuple(condition for condition in selection.conditions.each if condition.model is Failure)
    whole = Selection(
        user,
        replace(
            scope,
            period=(scope.period[0], clock.FOREVER),
            mva_over=None,
            mva_up_to=None,
            included=scope.included | INCLUDED,
        ),
        None if user.at_maker else selection.utility,
        reasons=ending.reasons,
        conditions=Conditions(on_failures),
    )
    codes = _MakerCodes()
    stretches = _stretches(whole, codes)
    failures = _taken(Events, whole.failures(ending.where), codes)
    history = History(stretches, failures, _today(whole, stretches, codes))
    if user.at_maker:
        yield None, history
        return
    if selection.utility:
        yield selection.utility.pk, history.of_utility(selection.utility.pk)
        return
    for utility in np.union1d(stretches.utility, history.today.utility).tolist():
        yield utility, history.of_utility(utility)


def at_risk(selection: Selection) -> QuerySet:
    """Return the positions of the selected units that can fail now."""
    can_fail = presence.at_risk(Position, include_out_of_scope=_includes_out_of_scope(selection))
    return selection.positions().filter(can_fail, selection.scope.in_mva_range)


def count_in_service(selection: Selection) -> dict[str, int]:
    """Count the units that the list shows in service, and those left after each rule of `at_risk`."""
    in_service = presence.in_service(Position)
    planned_for = presence.planned_for(Position, include_out_of_scope=_includes_out_of_scope(selection))
    positions = selection.positions().filter(selection.scope.in_mva_range, in_service)
    return positions.aggregate(
        listed=Count("pk"),
        settled=Count("pk", filter=presence.settled(Position)),
        in_scope=Count("pk", filter=planned_for),
    )


def count_of_unknown_age(selection: Selection) -> int:
    """Count the units at risk that the list shows in service, though their first in-service date is only assumed."""
    ageless = selection.stretches().filter(born_year=None).values("unit")
    return at_risk(selection).filter(presence.in_service(Position), unit__in=ageless).count()


def _includes_out_of_scope(selection: Selection) -> bool:
    return Exclusion.OUT_OF_SCOPE in selection.scope.included


class _MakerCodes:
    """Numbers the manufacturers by name. So the seeded draws do not depend on who entered a manufacturer first."""

    def __init__(self) -> None:
        by_name = np.array(Organisation.objects.makers().order_by("name").values_list("pk", flat=True), int)
        self.pks = np.append(MISSING, np.sort(by_name))
        self.codes = np.append(NOT_STATED, by_name.argsort())

    def __call__(self, pks: NDArray) -> NDArray:
        return self.codes[self.pks.searchsorted(pks)]


def _taken(kind: type[Taken], rows: LedgerColumns, codes: _MakerCodes) -> Taken:
    """Take the columns that the model needs from the ledger's."""
    columns = {field.name: getattr(rows, field.name) for field in fields(kind)}
    return kind(**columns | {"maker": codes(rows.maker)})


def _stretches(whole: Selection, codes: _MakerCodes) -> Stretches:
    uncounted = Exclusion.NOT_OBSERVED | Exclusion.DEENERGIZED | Exclusion.UNMENDED
    held = whole.held_stretches()
    held = held[replace(whole.scope, included=whole.scope.included | uncounted).eligible(held)]
    stretches = _taken(Stretches, whole.scope.with_bounds(held), codes)
    stretches = replace(stretches, high=np.where(stretches.exclusions & uncounted, stretches.low, stretches.high))
    if (stretches.exclusions & Exclusion.UNMENDED).any():
        # A unit that was removed on an unknown date cannot be said to be in service on any date.
        removed = whole.arrays(whole.positions().filter(state=State.REMOVAL_UNDATED), "unit").columns[0]
        stretches = stretches[~np.isin(stretches.unit, removed)]
    return stretches[np.lexsort((stretches.start, stretches.unit))]


def _today(whole: Selection, stretches: Stretches, codes: _MakerCodes) -> Standing:
    """Return the units at risk today. They come from the positions, as in the list of units."""
    optional = (or_missing(name) for name in ("unit__manufacturer", "installation"))
    units, utility, maker, installation = whole.arrays(at_risk(whole), "unit", "unit__utility", *optional).columns
    born = np.full(units.size, MISSING)
    known = np.isin(units, stretches.unit)
    born[known] = stretches.born[stretches.unit.searchsorted(units[known])]
    return Standing(units, utility, codes(maker), born, installation)[units.argsort()]
