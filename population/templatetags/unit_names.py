"""A unit's name in a template, for a short list whose rows were not read with their names."""

from django import template

from participants.models import User
from population.models import Unit
from population.unit_names import names_of

register = template.Library()


@register.filter
def name_for(unit: Unit, user: User) -> str:
    """Return the full name, as this user may see it. It takes one query."""
    return names_of(Unit.objects.filter(pk=unit.pk), user)[unit.pk].full
