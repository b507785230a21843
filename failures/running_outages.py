"""Finds the Form 2 that keeps a unit out today, although its installation has not ended."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from failures.models import Failure
from population.models import Unit


@dataclass(frozen=True)
class RunningOutage:
    failure: Failure
    until: date

    def __str__(self) -> str:
        return "Out after a failure"


def running_outages(units: Sequence[Unit], today: date) -> dict[int, RunningOutage]:
    """For units in service: the outage of the present installation that ends last, if that is still to come."""
    installation_of = {unit.pk: unit.position.installation_id for unit in units}
    failures = Failure.objects.filter(unit__in=units, event__outage_days__gt=0).select_related("event")
    outages: dict[int, RunningOutage] = {}
    for failure in failures.order_by("-failure_date", "pk"):
        until = failure.out_until(today)
        if until is None or failure.event.installation_id != installation_of[failure.unit_id]:
            continue
        longest = outages.get(failure.unit_id)
        if longest is None or until > longest.until:
            outages[failure.unit_id] = RunningOutage(failure, until)
    return outages
