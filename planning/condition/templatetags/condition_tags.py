"""Condition and risk on a unit's page."""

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
    from planning.condition.unit_risk import UnitRisk

    assessments = Assessment.objects.visible_to(user).filter(unit=unit).order_by("-at", "-pk")
    return {
        "risk": UnitRisk(user, unit),
        "assessments": [
            (each, [cell for _, cells in shown_groups(each, True) for cell in cells][1:]) for each in assessments
        ],
    }


@register.filter
def percent(chance: float | None) -> str:
    """A small chance is not none, nor a large one certain."""
    if chance is not None and not 0.0005 <= chance < 0.9995:
        return "<0.1" if chance < 0.5 else ">99.9"
    return Format.SHARE.show(chance)


@register.filter
def roughly(amount: float | None) -> str:
    """To three figures, which is more than the model can vouch for."""
    return "" if amount is None else f"{float(f'{amount:.3g}'):,.0f}"


@register.filter
def badge(state: str) -> str:
    return f"badge text-bg-{BADGES[state]}"
