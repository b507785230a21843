"""Form 2's part of a unit's page."""

from typing import Any

from django import template

from failures.count_status import COUNTS, in_words
from failures.models import Failure
from participants.models import User
from population.counting import clock
from population.models import Unit
from population.scope import Scope
from population.timeline import Timeline

register = template.Library()


@register.simple_tag
def unit_failures(unit: Unit, user: User, scope: Scope, timeline: Timeline | None) -> list[dict[str, Any]]:
    found: Any = Failure.objects.for_list(user, scope).filter(unit=unit)
    return [
        {
            "failure": failure,
            "counts": failure.count_status == COUNTS,
            "count_status": in_words(failure.count_status),
            "x": timeline.x(clock.tick(failure.failure_date))
            if timeline and failure.count_status and failure.failure_date
            else None,
        }
        for failure in found
    ]
