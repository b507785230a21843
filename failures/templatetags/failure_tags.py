"""Filters for a Form 2 on its unit's timeline."""

from typing import Any

from django import template

from failures.count_status import COUNTS, in_words
from population.counting import clock
from population.timeline import Timeline

register = template.Library()
register.filter(in_words)


@register.filter
def is_rated(failure: Any) -> bool:
    """Whether a report from `for_list` counts toward the rate."""
    return failure.count_status == COUNTS


@register.filter
def x_on(failure: Any, timeline: Timeline) -> str:
    return timeline.x(clock.tick(failure.failure_date))
