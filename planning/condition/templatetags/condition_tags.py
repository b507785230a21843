"""Template tags that show condition and risk on a unit's page."""

from collections.abc import Iterable
from typing import Any

from django import template

from participants.models import User
from planning.condition.epri_defaults import STATES
from planning.condition.formatting import percent
from planning.condition.models import Assessment
from population.models import Unit
from reports.result import Format

register = template.Library()
register.filter(percent)
BADGES = dict(zip(STATES, ("success", "primary", "warning", "danger"), strict=True))


@register.simple_tag
def unit_risk(unit: Unit, user: User) -> Any:
    from planning.condition.fitted_unit_risk import FittedUnitRisk

    return FittedUnitRisk(user, unit)


@register.filter
def latest_test(assessments: Iterable[Assessment]) -> dict[str, Any] | None:
    """The colour, date and note of the first of these assessments, newest first, that gives a condition."""
    tests = (each for each in assessments if each.condition and not each.withdrawn)
    test = next(tests, None)
    return {"colour": STATES[test.condition - 1], "assessed": test.assessed, "note": test.note} if test else None


@register.filter
def roughly(amount: float | None) -> str:
    """Round an amount to three significant figures. The model is not more exact than that."""
    return "" if amount is None else Format.MONEY.show(amount)


@register.filter
def years(age: float | None) -> str:
    return Format.YEARS.show(age)


@register.filter
def badge(state: str) -> str:
    return f"badge text-bg-{BADGES[state]}"
