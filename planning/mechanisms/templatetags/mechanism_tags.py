"""The template tag that shows wear-out mechanisms on a unit's page."""

import calendar
from collections import Counter
from datetime import date
from typing import Any

from django import template

from participants.models import User
from planning.mechanisms.catalogue import catalogue
from planning.mechanisms.nameplate import ruled_out
from population.counting import clock
from population.models import Unit
from population.scope import Scope
from reports.selection import Selection

register = template.Library()

# The tables have two names for some tests. This maps one name to the other.
SAME_TEST = {
    "Power factor test": "Power factor",
    "Acoustics monitoring": "Acoustic monitoring",
    "Motor current": "Motor current monitoring",
    "Vibration": "Vibration monitoring",
}


@register.simple_tag
def wear_out(unit: Unit, user: User, scope: Scope) -> dict[str, Any] | None:
    """Return the wear-out mechanisms that the unit is old enough for, or None if its age is unknown.

    Where a mechanism has a range of years, the lower end is used.
    """
    selection = Selection(user, scope)
    born = selection.stretches().filter(unit=unit).values_list("born_year", "born_common", "born_leap").first()
    if not born or (age := _age(scope.today, *born)) < 0:
        return None
    lacking = ruled_out(selection, selection.positions().filter(unit=unit))
    wearing = [row for row in catalogue().rows if row.years]
    possible = [row for row in wearing if row.needs not in lacking]
    reached = [row for row in possible if row.years[0] <= age]
    tests = Counter(
        SAME_TEST.get(test, test) for row in reached for test in row.tests if test not in catalogue().preventions
    )
    next_age = min((row.years[0] for row in possible if row.years[0] > age), default=None)
    return {
        "age": age,
        "possible": len(possible),
        "reached": reached,
        "tests": tests.most_common(),
        "next_age": next_age,
        "next": list(dict.fromkeys(row.location for row in possible if row.years[0] == next_age)),
        "ruled_out": list(dict.fromkeys(row.location for row in wearing if row.needs in lacking)),
    }


def _age(today: date, year: int, common: int, leap: int) -> int:
    """Return the age in whole years. It rises on each anniversary (rule 8)."""
    age = today.year - year
    anniversary = (leap if calendar.isleap(today.year) else common) + age * clock.YEAR
    return age - (clock.tick(today) < anniversary)
