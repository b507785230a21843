"""Ageing's part of a unit's page."""

from django import template

from participants.models import User
from planning.ageing.unit_ageing import Study
from population.models import Unit

register = template.Library()


@register.simple_tag
def unit_ageing(unit: Unit, user: User) -> Study:
    return Study(user, unit)
