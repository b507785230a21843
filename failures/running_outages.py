"""Finds the Form 2 that keeps a unit out today, although its installation has not ended."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

from failures.models import Failure
from population.models import State, Unit


class RunningOutage(NamedTuple):
    failure: Failure
    until: date


def running_outage(unit: Unit, failures: Iterable[Any], today: date) -> RunningOutage | None:
    """Return the one of the unit's reports whose outage ends last, if that is still to come."""
    if unit.withdrawn or unit.position.state != State.IN_SERVICE:
        return None
    found = [
        RunningOutage(each, until)
        for each in failures
        if not each.withdrawn
        and (until := each.out_until(today))
        and each.event.installation_id == unit.position.installation_id
    ]
    return max(found, key=lambda each: each.until, default=None)


def states_today(units: Sequence[Unit], today: date) -> dict[int, str]:
    reports = list(Failure.objects.filter(unit__in=units, event__outage_days__gt=0).select_related("event"))
    return {
        unit.pk: "Out after a failure"
        for unit in units
        if running_outage(unit, (each for each in reports if each.unit_id == unit.pk), today)
    }
