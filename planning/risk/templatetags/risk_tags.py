"""Template tags that show a unit's risk."""

from typing import Any

from django import template

from participants.models import User
from planning.risk.formatting import percent
from population.models import Unit
from reports.result import Format

register = template.Library()
register.filter(percent)


@register.simple_tag
def unit_risk(unit: Unit, user: User) -> Any:
    from planning.risk.fitted_unit_risk import FittedUnitRisk

    return FittedUnitRisk(user, unit)


@register.filter
def roughly(amount: float | None) -> str:
    """Round an amount to three significant figures. The model is not more exact than that."""
    return "" if amount is None else Format.MONEY.show(amount)


@register.filter
def years(age: float | None) -> str:
    return Format.YEARS.show(age)
