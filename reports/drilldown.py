"""Find the records that one figure of a report counts, using the same conditions as the report."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from core.arrays import sums_by
from core.expressions import key_list
from core.snapshot import read_snapshot
from failures.held_ledger import Rows
from failures.models import Failure
from population.counting import clock
from population.models import Unit
from population.omissions import Omission
from population.scope import Scope
from records.extras import OWN
from reports.dimensions import AGREEMENT, DIMENSIONS, DOWNTIME, FIVE_YEAR_AGES, REASON, Dimension, Spanning
from reports.dimensions.outcomes import SEVERITY
from reports.dimensions.own import own_dimension, report_columns
from reports.engine.grouping import group_rows
from reports.left_out import NO_LOSS, undated_units
from reports.selection import Selection


class MovingYears(Spanning):
    """The five years of a moving rate. The key is the last year."""

    YEARS = 5

    def label(self, key: Any, selection: Selection) -> str:
        return f"{key + 1 - self.YEARS}–{key}"

    def narrow(self, selection: Selection, key: int) -> Selection:
        return selection.within((key + 1 - self.YEARS) * clock.YEAR, (key + 1) * clock.YEAR)


MOVING = MovingYears("year", "Years")


@dataclass(frozen=True)
class Drilldown:
    # The figure's row and column, in words.
    labels: list[str]
    units: QuerySet
    failures: QuerySet
    unit_count: int
    failure_count: int
    # It decides which of the failures are shown as in the rate.
    scope: Scope
    # The years that each unit adds to the figure, by its key. None if the figure is no sum of service.
    service_years: Mapping[int, float] | None = None

    @classmethod
    def of(
        cls,
        selection: Selection,
        labels: list[str],
        units: Iterable[int],
        failures: Iterable[int],
        ticks: Mapping[int, int] | None = None,
    ) -> "Drilldown":
        """List records by their keys. `ticks` has the service of those units that have any."""
        unit_keys = {int(key) for key in units}
        failure_keys = {int(key) for key in failures}
        years = None
        if ticks is not None:
            unit_keys |= ticks.keys()
            years = {key: clock.years(ticks.get(key, 0)) for key in unit_keys}
        return cls(
            labels,
            Unit.objects.for_list(selection.user).filter(pk__in=key_list(unit_keys)),
            Failure.objects.for_list(selection.user).filter(pk__in=key_list(failure_keys)),
            len(unit_keys),
            len(failure_keys),
            selection.scope,
            years,
        )


@read_snapshot()
def drill_down(selection: Selection, narrowed: Mapping[str, str]) -> Drilldown:
    """Return the units and failures that one figure counts.

    `narrowed` holds the `narrows` of its row and column. Raise ValueError if one of them is not valid.
    """
    if "left_out" in narrowed:
        return _left_out(selection, Omission(narrowed["left_out"]))
    picked = _picked(selection, narrowed)
    labels = [f"{dimension.heading}: {dimension.label(key, selection)}" for dimension, key in picked]
    of_units = []
    of_failures = []
    for dimension, key in picked:
        if isinstance(dimension, Spanning):
            selection = dimension.narrow(selection, key)
        elif dimension.splits_service:
            of_units.append((dimension, key))
        else:
            of_failures.append((dimension, key))
    service = _in_group(selection.service(), of_units, selection)
    failed = _in_group(selection.failures(), of_units, selection)
    failures = _in_group(failed, of_failures, selection)
    return Drilldown.of(selection, labels, failed.unit, failures.failure, sums_by(service.unit, service.ticks))


def _picked(selection: Selection, narrowed: Mapping[str, str]) -> list[tuple[Dimension, Any]]:
    """Return each dimension that a link names, with its key."""
    own = [own_dimension(column) for column in report_columns(selection.user)]
    if {name for name in narrowed if name.startswith(f"in_{OWN}")} - {f"in_{dimension.name}" for dimension in own}:
        raise ValueError("There is no such own column.")
    known = [*DIMENSIONS.values(), *own, AGREEMENT, DOWNTIME, REASON, SEVERITY, FIVE_YEAR_AGES]
    if "moving" in narrowed:
        known = [MOVING]
    picked = []
    for dimension in known:
        text = narrowed.get(f"in_{dimension.name}")
        if text is None:
            continue
        if "\x00" in text or (isinstance(dimension, Spanning) and not (text or dimension.sets_apart(None))):
            raise ValueError(text)
        picked.append((dimension, dimension.parse(text, selection) if text else None))
    return picked


def _in_group(rows: Rows, picked: Sequence[tuple[Dimension, Any]], selection: Selection) -> Rows:
    grouping = group_rows(rows, [dimension for dimension, _ in picked], selection)
    return rows[grouping.rows_of(tuple(key for _, key in picked))]


def _left_out(selection: Selection, omission: Omission) -> Drilldown:
    stretches = selection.held_stretches()
    lost = selection.scope.omitted_service(stretches).get(omission, NO_LOSS)
    undated = undated_units(selection).get(omission, ())
    failures = selection.omitted_events(omission).failure
    ticks = sums_by(stretches.unit[lost.places], lost.ticks)
    return Drilldown.of(selection, [f"Left out: {omission.label}"], undated, failures, ticks)
