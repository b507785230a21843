"""Where an action came from: what that fills in on a new action, and the link back to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.http import Http404, QueryDict
from django.urls import reverse

from failures.models import Failure
from participants.models import User
from planning.actions.choices import Origin
from planning.actions.models import Action
from planning.mechanisms.models import Row, member_of
from population.models import Unit
from population.scope import Scope
from reports.comparing.families import family_outages, sisters_of

# Stands for the record of an origin that leads to one page, whichever record the action names.
ANY = "*"


@dataclass(frozen=True)
class Source:
    """What an action was started from. It has no `url` if that record is gone."""

    label: str
    url: str = ""
    # A first wording of what to do.
    suggestion: str = ""


def new_action_url(unit_uid: UUID, origin: Origin, record_uid: UUID | None = None) -> str:
    query = {"origin": origin.name.lower(), **({"record": record_uid} if record_uid else {})}
    return f"{reverse('action_new', args=[unit_uid])}?{urlencode(query)}"


def origin_items(query: QueryDict, unit: Unit) -> dict[str, Any]:
    """Return the items that say where a new action comes from. Raise Http404 if the link names nothing known."""
    if "origin" not in query:
        return {}
    try:
        origin = Origin[str(query["origin"]).upper()]
        record = str(UUID(str(query["record"]))) if "record" in query else ""
    except (KeyError, ValueError):
        raise Http404 from None
    if origin != Origin.FAMILY:
        return {"origin": origin, "origin_record": record}
    # The pool's staff see other utilities' failures too, and those must not enter this utility's record.
    member = member_of(unit.utility)
    sisters = sisters_of(unit, member)
    return {"origin": origin, "family_outages": float(family_outages(member, Scope(), sisters)) if sisters else None}


def source_of(action: Action, user: User) -> Source | None:
    return sources_of([action], user).get(action.uid)


def sources_of(actions: Sequence[Action], user: User) -> dict[UUID, Source]:
    """The source of each of one unit's actions that has one, by the action's uid. Each origin takes one look-up."""
    sources: dict[UUID, Source] = {}
    for origin in {Origin(action.origin) for action in actions if action.origin}:
        some = [action for action in actions if action.origin == origin]
        known = _sources(origin, some[0].unit, [action.origin_record for action in some if action.origin_record], user)
        sources |= {
            action.uid: known.get(action.origin_record) or known.get(ANY) or Source(origin.label) for action in some
        }
    return sources


def _sources(origin: Origin, unit: Unit, uids: Sequence[str], user: User) -> dict[str, Source]:
    """The sources of one origin, by their record's uid."""
    if origin == Origin.OIL:
        return {ANY: Source("its oil results", reverse("oil_unit", args=[unit.uid]))}
    if origin == Origin.FAMILY and (sisters := sisters_of(unit, user)):
        return {ANY: Source(f"its family ({sisters.family})", sisters.url)}
    if origin == Origin.FAILURE:
        return {
            str(failure.uid): Source(f"the Form 2 of {failure.failure_date or 'no date'}", failure.get_absolute_url())
            for failure in Failure.objects.visible_to(user).filter(uid__in=uids, unit__utility=unit.utility_id)
        }
    if origin == Origin.FMEA:
        rows = Row.objects.visible_to(user).filter(uid__in=uids, worksheet__utility=unit.utility_id)
        return {
            str(row.uid): Source(f"{row.worksheet}, row {row.number}: {row.mode}", row.get_absolute_url(), row.action)
            for row in rows.select_related("worksheet")
        }
    return {}
