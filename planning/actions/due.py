"""What the home page and the watch list ask of actions."""

from collections import defaultdict

from django.db.models import Max, QuerySet

from participants.models import User
from planning.actions.choices import Origin
from planning.actions.models import Action
from population.scope import Scope
from reports.comparing.families import Sisters, flagged_families
from reports.selection import Selection


def due_actions(user: User) -> QuerySet[Action]:
    """Return the user's open actions that are overdue or soon due, the most urgent first."""
    return Action.objects.for_list(user).due().of(user)


def open_actions(user: User, origin: Origin | None = None) -> dict[int, list[Action]]:
    """Return the open actions of each unit that has any, by the unit's primary key. The most urgent come first."""
    actions = Action.objects.for_list(user).open()
    by_unit = defaultdict(list)
    if origin:
        actions = actions.filter(origin=origin)
    for action in actions:
        by_unit[action.unit_id].append(action)
    return dict(by_unit)


def unanswered_families(user: User, scope: Scope) -> list[Sisters]:
    """Return the flagged families, without those that have an open action and no forced outage since it was opened."""
    flagged = flagged_families(user, scope)
    if not flagged:
        return []
    actions = Action.objects.visible_to(user).open().filter(origin=Origin.FAMILY).exclude(family_outages=None)
    known = dict(actions.values_list("unit").annotate(Max("family_outages")))
    stretches = Selection(user, Scope(windows={})).stretches().filter(unit__in=known).exclude(born_year=None)
    answered: dict[tuple[str, int], float] = defaultdict(float)
    for unit, maker, born in stretches.values_list("unit", "unit__manufacturer__name", "born_year").distinct():
        answered[maker, born // 10] = max(answered[maker, born // 10], known[unit])
    return [family for family in flagged if family.failures > answered.get(family.key, 0)]
