"""Template tags that show a unit's condition."""

from collections.abc import Iterable
from typing import Any

from django import template

from planning.condition.epri_defaults import STATES
from planning.condition.models import Assessment

register = template.Library()
BADGES = dict(zip(STATES, ("success", "primary", "warning", "danger"), strict=True))


@register.filter
def latest_test(assessments: Iterable[Assessment]) -> dict[str, Any] | None:
    """The colour, date and note of the first of these assessments, newest first, that gives a condition."""
    for assessment in assessments:
        if assessment.condition and not assessment.withdrawn:
            colour = STATES[assessment.condition - 1]
            return {"colour": colour, "assessed": assessment.assessed, "note": assessment.note}
    return None


@register.filter
def badge(state: str) -> str:
    return f"badge text-bg-{BADGES[state]}"
