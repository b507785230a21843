"""Template tags that show condition and risk on a unit's page."""

from typing import Any

from django import template

from participants.models import User
from planning.condition.epri_defaults import STATES
from planning.condition.formatting import percent
from planning.condition.models import Assessment
from population.models import Unit
from records.display import shown_groups
from reports.result import Format

register = template.Library()
register.filter(percent)
BADGES = dict(zip(STATES, ("success", "primary", "warning", "danger"), strict=True))


@register.simple_tag
def unit_risk(unit: Unit, user: User) -> dict[str, Any]:
    from planning.condition.fitted_unit_risk import FittedUnitRisk

    assessments = Assessment.objects.visible_to(user).filter(unit=unit).order_by("-at", "-pk")
    return {
        "risk": FittedUnitRisk(user, unit),
        "assessments": [
            (each, [cell for _, cells in shown_groups(each, True) for cell in cells][1:]) for each in assessments
        ],
    }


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
