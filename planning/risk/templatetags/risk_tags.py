"""Template filters that write a row of the risk list with the digits of its PDF."""

from django import template

from reports.result import Format

register = template.Library()


@register.filter
def chance(fraction: float | None) -> str:
    return Format.CHANCE.show(fraction)


@register.filter
def roughly(amount: float | None) -> str:
    """Round an amount to three significant figures. The model is not more exact than that."""
    return "" if amount is None else Format.MONEY.show(amount)


@register.filter
def years(age: float | None) -> str:
    return Format.YEARS.show(age)
