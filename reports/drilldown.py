"""Find the records that one figure of a report counts, using the same conditions as the report."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import BigIntegerField, F, OuterRef, Q, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Coalesce

from failures import count_status
from failures.models import Failure
from population.counting import clock
from population.models import Unit
from population.omissions import Omission
from records.extras import OWN
from reports.dimensions import AGREEMENT, DIMENSIONS, DOWNTIME, FIVE_YEAR_AGES, REASON, Dimension, Spanning
from reports.dimensions.outcomes import SEVERITY
from reports.dimensions.own import own_dimension, report_columns
from reports.engine.tabulate import keyed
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
    # Each unit is annotated with its `service`, in ticks.
    units: QuerySet
    failures: QuerySet
    # False if the units lack that annotation, because the figure is no sum of service.
    has_service: bool = True


def drill_down(selection: Selection, narrowed: Mapping[str, str]) -> Drilldown:
    """Return the units and failures that one figure counts.

    `narrowed` holds the `narrows` of its row and column. Raise ValueError if one of them is not valid.
    """
    if "left_out" in narrowed:
        return _left_out(selection, Omission(narrowed["left_out"]))
    picked: list[tuple[Dimension, Any]] = []
    own = [own_dimension(each) for each in report_columns(selection.user)]
    if {name for name in narrowed if name.startswith(f"in_{OWN}")} - {f"in_{each.name}" for each in own}:
        raise ValueError("There is no such own column.")
    known = (*DIMENSIONS.values(), *own, AGREEMENT, DOWNTIME, REASON, SEVERITY, FIVE_YEAR_AGES)
    for each in (MOVING,) if "moving" in narrowed else known:
        if (text := narrowed.get(f"in_{each.name}")) is not None:
            if "\x00" in text or (isinstance(each, Spanning) and not text):
                raise ValueError(text)
            picked.append((each, each.parse(text, selection) if text else None))
    labels = [f"{each.heading}: {each.label(key, selection)}" for each, key in picked]
    for each, key in picked:
        if isinstance(each, Spanning):
            selection = each.narrow(selection, key)

    def narrow(rows: QuerySet, splitting: bool) -> QuerySet:
        for each, key in picked:
            if each.splits_service == splitting and not isinstance(each, Spanning):
                rows, (alias,) = keyed(rows, [each], selection)
                rows = rows.filter(**{f"{alias}__isnull": True} if key is None else {alias: key})
        return rows

    service = narrow(selection.service(), True).annotate(length=F("high") - F("low"))
    failed = narrow(selection.failures(), True)
    units = _units(selection, service, Q(pk__in=failed.values("unit")))
    return Drilldown(labels, units, _failures(selection, narrow(failed, False)))


def _left_out(selection: Selection, omission: Omission) -> Drilldown:
    service = selection.stretches().annotate(length=F("end")).none()
    if part := selection.scope.omitted_service(omission):
        service = selection.stretches().filter(part.where).annotate(length=part.ticks).filter(length__gt=0)
    undated = Q()
    if omission in (Omission.NO_IN_SERVICE_DATE, Omission.UNMENDED):
        positions = selection.positions().filter(lacks_date=True, unmended=omission is Omission.UNMENDED)
        undated = Q(pk__in=positions.values("unit"))
    events = selection.events().filter(count_status.omitted_for(omission, selection.scope, selection.reasons))
    return Drilldown([f"Left out: {omission.label}"], _units(selection, service, undated), _failures(selection, events))


def _units(selection: Selection, service: QuerySet, others: Q) -> QuerySet:
    own: Any = service.filter(unit=OuterRef("pk")).values("unit").annotate(sum=Sum("length")).values("sum")
    units = Unit.objects.for_list(selection.user).filter(Q(pk__in=service.values("unit")) | others)
    return units.annotate(service=Coalesce(Subquery(own), Value(0), output_field=BigIntegerField()))


def _failures(selection: Selection, events: QuerySet) -> QuerySet:
    return Failure.objects.for_list(selection.user, selection.scope).filter(pk__in=events.values("failure"))
