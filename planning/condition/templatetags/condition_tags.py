"""Template tags that show condition and risk on a unit's page."""

from typing import Any

from django import template

from participants.models import User
from planning.condition.epri_defaults import STATES
from planning.condition.models import Assessment
from population.models import Unit
from records.display import shown_groups
from reports.result import Format

register = template.Library()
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
def percent(chance: float | None) -> str:
    """Format a chance in percent. It is never rounded to 0 or to 100."""
    if chance is not None and not 0.0005 <= chance < 0.9995:
        return "<0.1" if chance < 0.5 else ">99.9"
    return Format.SHARE.show(chance)


@register.filter
def roughly(amount: float | None) -> str:
    """Round an amount to three significant figures. The model is not more exact than that."""
    return "" if amount is None else f"{float(f'{amount:.3g}'):,.0f}"


@register.filter
def badge(state: str) -> str:
    return f"badge text-bg-{BADGES[state]}"
