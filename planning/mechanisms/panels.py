"""The wear-out mechanisms on a unit's page, and the tests that they call for."""

import calendar
from collections.abc import Sequence
from datetime import date
from typing import Any

from participants.models import User
from planning.mechanisms.catalogue import Mechanism, catalogue
from planning.mechanisms.nameplate import ruled_out
from population import presence
from population.counting import clock
from population.models import Unit
from population.scope import Scope
from population.unit_panels import UnitPage, UnitPanel
from reports.selection import Selection
from tabular.partial_date import PartialDate

# A mechanism is worth a test through its range of years, and at least for this long after the range begins.
MIN_YEARS_DUE = 5
MAX_TEST_NEXT = 3


def wear_out(unit: Unit, born: PartialDate | None, user: User, scope: Scope) -> dict[str, Any] | None:
    """Return the wear-out mechanisms that the unit is old enough for, or None if its age is unknown.

    Where a mechanism has a range of years, the lower end is used.
    """
    if not born or (age := _age(scope.today, born.year, *clock.anniversary_bases(born.first_day))) < 0:
        return None
    selection = Selection(user, scope)
    lacking = ruled_out(selection, selection.positions().filter(unit=unit))
    wearing = [row for row in catalogue().rows if row.years]
    possible = [row for row in wearing if row.needs not in lacking]
    reached = [row for row in possible if row.years[0] <= age]
    return {
        "age": age,
        "reached": reached,
        "test_next": [] if presence.is_removed(unit) else _test_next(reached, age),
        "ruled_out": list(dict.fromkeys(row.location for row in wearing if row.needs in lacking)),
    }


def _test_next(reached: Sequence[Mechanism], age: int) -> list[tuple[Mechanism, list[str]]]:
    """Return the mechanisms that the unit has most lately come of age for, each with its tests.

    Those that need a trigger are left out, because age says nothing of them. So are those that any inspection finds.
    """
    routine = {"Inspection", "Alarm", *catalogue().preventions}
    due = [row for row in reached if row.kind == "UW" and age < max(row.years[-1] + 1, row.years[0] + MIN_YEARS_DUE)]
    due.sort(key=lambda row: (-row.years[0], -len(row.tests)))
    found = [(row, [test for test in row.tests if test not in routine]) for row in due]
    return [(row, tests) for row, tests in found if tests][:MAX_TEST_NEXT]


def _age(today: date, year: int, common: int, leap: int) -> int:
    """Return the age in whole years. It rises on each anniversary (rule 8)."""
    age = today.year - year
    anniversary = (leap if calendar.isleap(today.year) else common) + age * clock.YEAR
    return age - (clock.tick(today) < anniversary)


def wear_context(page: UnitPage) -> dict[str, Any]:
    return {"wear": wear_out(page.unit, page.dossier.ledger.born, page.user, page.scope)}


UNIT_PANELS = [
    UnitPanel(
        weight=50, context=wear_context, below_standing="mechanisms/test_next.html", fold="mechanisms/of_unit.html"
    )
]
