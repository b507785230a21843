"""Checks that each Form 2 agrees with its unit's service."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import median

from django.db.models import Exists, F, OuterRef, QuerySet
from django.db.models.lookups import Exact

from core.digits import duration
from failures.choices import Reason
from failures.models import Failure
from failures.plausibility import lacks_time_away
from failures.repairs import OFF_SITE
from outage_log.models import MissedRow
from outage_log.models.missed_row import MissedRowQuerySet
from population.counting import clock
from population.counting.facts import Exclusion, Life
from population.counting.ledger import build_ledger
from population.models import Deenergization
from population.omissions import Omission
from reports.quality.fleet import CheckedFleet, Suspect, missed_rows, with_days
from tabular.partial_date import PartialDate

# Used if no off-site repair in the fleet states its outage days.
ASSUMED_DAYS_AWAY = 180


def outside_installations(fleet: CheckedFleet) -> Iterator[Suspect]:
    events = fleet.selection.omitted_events(Omission.NOT_INSTALLED)
    events = events[fleet.scope.window(events.utility).hold(events.at)]
    for pk, when in fleet.selection.events(events).values_list("failure", "failure__failure_date"):
        yield Suspect(Failure, pk, f"No installation covers {when}.", 1, 0, "failure_date")


def refused_rows(fleet: CheckedFleet) -> MissedRowQuerySet:
    """Return the rows that imports of failures and of the outage log left out."""
    return missed_rows(fleet.user, fleet.selection.utility).of_register(False)


def not_loaded(fleet: CheckedFleet) -> Iterator[Suspect]:
    for pk, note in refused_rows(fleet).values_list("pk", "note"):
        yield Suspect(MissedRow, pk, note, 1)


def repeats(fleet: CheckedFleet) -> Iterator[Suspect]:
    """The later of two counted outages that a unit cannot both have had. A year alone may well hold two."""
    counted = fleet.counted_events.order_by("unit", "at", "failure__failure_time", "pk")
    rows = counted.values_list("unit", "failure", "outage_days", "failure__failure_date", "failure__failure_time")
    for (unit, _, days, first, first_time), (same_unit, pk, _, when, time_of_day) in pairwise(rows):
        if unit != same_unit or not (first.month and when.month):
            continue
        if first.matches(when) and not (first_time and time_of_day and first_time != time_of_day):
            yield Suspect(Failure, pk, f"The unit has two forced outages of {when}.", 1, 0, "failure_date")
        elif first.day and when.day and (when.first_day - first.first_day).days + 1 <= (days or 0):
            note = f"Failed {when}, while still out for {duration(days)} days from {first}."
            yield Suspect(Failure, pk, note, 1, 0, "failure_date")


def while_deenergized(fleet: CheckedFleet) -> Iterator[Suspect]:
    around = _time_off(fleet).filter(start__lt=OuterRef("at"), end__gt=OuterRef("at"))
    for failure, dossier in fleet.reports(fleet.counted_events.filter(Exists(around))):
        when = failure.failure_date
        if any(when.matches(period.deenergized) for period in dossier.live(Deenergization)):
            continue
        first = clock.tick(when)
        last = first if when.day else clock.tick_after(when) - 1
        # Ignore the failure's own outage days. They must not be the reason that the time off is long, or covers this
        # date.
        for span in build_ledger(Life(with_days(failure, dossier, 0))).spans:
            if Exclusion.DEENERGIZED in span.exclusions and span.start < first and last < span.end:
                note = f"Failed {when}, but de-energized since {clock.day_of(span.start)}."
                yield Suspect(Failure, failure.pk, note, 1, 0, "failure_date")


def overruns(fleet: CheckedFleet) -> Iterator[Suspect]:
    outages = fleet.selection.events().filter(outage_days__gt=0).exclude(reason=Reason.DEFECT)
    later = _time_off(fleet).filter(
        installation__in_service__gt=OuterRef("failure__failure_date"),
        start__lt=OuterRef("at") + OuterRef("outage_days") * (clock.MONTH // 28),
    )
    for failure, dossier in fleet.reports(outages.filter(Exists(later))):
        when = failure.failure_date
        days = failure.outage_days or 0
        starts = (installation.in_service for installation in dossier.installations if installation.in_service)
        back = next(filter(when.is_before, starts), None)
        if back and back.is_before(PartialDate.of(clock.day_of(clock.add_days(when.first_day, days)))):
            note = f"Out for {duration(days)} days from {when}, but back in service from {back}."
            years = fleet.years_gained(failure, dossier, (back.first_day - when.first_day).days)
            yield Suspect(Failure, failure.pk, note, 0, years, "total_outage_days")


def no_time_away(fleet: CheckedFleet) -> Iterator[Suspect]:
    repairs = fleet.selection.events().filter(OFF_SITE).exclude(reason=Reason.DEFECT)
    days = median(repairs.exclude(outage_days=None).values_list("outage_days", flat=True) or [ASSUMED_DAYS_AWAY])
    outages = replace(fleet.selection, reasons=(Reason.FORCED_OUTAGE, Reason.SCHEDULED_OUTAGE)).failures()
    for failure, dossier in fleet.reports(fleet.selection.events(outages).filter(OFF_SITE, outage_days=None)):
        if lacks_time_away(failure, dossier):
            note = f"Repaired off site after failing in {failure.failure_date}. We assume {days:,.0f} days away."
            years = abs(fleet.years_gained(failure, dossier, days))
            yield Suspect(Failure, failure.pk, note, 0, years, "total_outage_days")


def _time_off(fleet: CheckedFleet) -> QuerySet:
    """Return a subquery for the long de-energizations of the outer query's unit."""
    flag = int(Exclusion.DEENERGIZED)
    return fleet.selection.stretches().filter(Exact(F("exclusions").bitand(flag), flag), unit=OuterRef("unit"))
