"""Form 2's part of a unit's page."""

from typing import Any

from django import template

from failures.listing import listed_failures
from failures.standing import COUNTS, in_words
from participants.models import User
from population.counting import clock
from population.models import Unit
from population.scope import Scope
from population.timeline import Timeline

register = template.Library()


@register.simple_tag
def unit_failures(unit: Unit, user: User, scope: Scope, timeline: Timeline | None) -> list[dict[str, Any]]:
    found: Any = listed_failures(user, scope).filter(unit=unit)
    return [
        {
            "failure": failure,
            "counts": failure.standing == COUNTS,
            "standing": in_words(failure.standing),
            "x": timeline.x(clock.tick(failure.failure_date)) if timeline and failure.standing else None,
        }
        for failure in found
    ]
