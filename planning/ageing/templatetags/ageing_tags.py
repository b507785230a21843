"""The template tag that shows ageing on a unit's page."""

from django import template

from participants.models import User
from planning.ageing.unit_ageing import UnitAgeing
from population.models import Unit

register = template.Library()


@register.simple_tag
def unit_ageing(unit: Unit, user: User) -> UnitAgeing:
    return UnitAgeing(user, unit)
