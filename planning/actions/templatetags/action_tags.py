"""Template tags that show actions on the pages of other apps."""

from collections.abc import Iterable, Mapping
from typing import Any
from uuid import UUID

from django import template
from django.db.models import QuerySet

from participants.models import User
from planning.actions.models import Action
from planning.actions.origins import Source, source_of

register = template.Library()
register.simple_tag(source_of, name="action_source")


@register.filter
def source_for(sources: Mapping[UUID, Source], action: Action) -> Source | None:
    return sources.get(action.uid)


@register.filter
def still_open(actions: Iterable[Action]) -> list[Action]:
    return [each for each in actions if each.is_open]


@register.simple_tag
def actions_from(record_uid: UUID, user: User) -> QuerySet[Action]:
    """The actions that were started from one record."""
    return Action.objects.for_list(user).live().filter(origin_record=str(record_uid))


@register.simple_tag
def open_by_record(user: User, utility: int) -> dict[Any, int]:
    """How many open actions each record of a utility has started, by its uid."""
    found: dict[Any, int] = {}
    actions = Action.objects.visible_to(user).open().filter(unit__utility=utility).exclude(origin_record="")
    for uid in map(UUID, actions.values_list("origin_record", flat=True)):
        found[uid] = found.get(uid, 0) + 1
    return found


@register.filter
def count_for(counts: dict[Any, int], record: Any) -> int:
    return counts.get(record.uid, 0)
