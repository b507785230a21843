"""Form 2's part of a unit's page."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django import template

from failures.count_status import COUNTS, in_words
from population.counting import clock
from population.models import State, Unit
from population.timeline import Timeline

register = template.Library()
register.filter(in_words)


@register.simple_tag
def running_outage(unit: Unit, failures: Iterable[Any], today: date) -> dict[str, Any] | None:
    """Return the Form 2 that keeps a unit out today although its installation runs, and the day on which that ends."""
    if unit.withdrawn or unit.position.state != State.IN_SERVICE:
        return None
    found = [
        {"failure": each, "until": until}
        for each in failures
        if not each.withdrawn
        and (until := each.out_until(today))
        and each.event.installation_id == unit.position.installation_id
    ]
    return max(found, key=lambda each: each["until"], default=None)


@register.filter
def is_rated(failure: Any) -> bool:
    """Whether a report from `for_list` counts toward the rate."""
    return failure.count_status == COUNTS


@register.filter
def x_on(failure: Any, timeline: Timeline) -> str:
    return timeline.x(clock.tick(failure.failure_date))
