"""Template tags that show a unit's risk."""

from django import template

from planning.risk.formatting import percent
from reports.result import Format

register = template.Library()
register.filter(percent)


@register.filter
def roughly(amount: float | None) -> str:
    """Round an amount to three significant figures. The model is not more exact than that."""
    return "" if amount is None else Format.MONEY.show(amount)


@register.filter
def years(age: float | None) -> str:
    return Format.YEARS.show(age)
