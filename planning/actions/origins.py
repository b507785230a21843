"""Where an action came from: what that fills in on a new action, and the link back to it."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.db.models import Q
from django.http import Http404, QueryDict
from django.urls import reverse

from failures.models import Failure
from participants.models import User
from planning.actions.choices import Origin
from planning.actions.models import Action
from planning.mechanisms.models import Row, member_of
from population.models import Unit
from population.scope import Scope
from reports.inference.families import family_outages, sisters_of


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
    if action.origin is None:
        return None
    unit, named = action.unit, Q(uid=action.origin_record or None)
    if action.origin == Origin.OIL:
        return Source("its oil results", reverse("oil_unit", args=[unit.uid]))
    if action.origin == Origin.FAMILY and (sisters := sisters_of(unit, user)):
        return Source(f"its family ({sisters.family})", sisters.url)
    if action.origin == Origin.FAILURE and (
        failure := Failure.objects.visible_to(user).filter(named, unit__utility=unit.utility_id).first()
    ):
        return Source(f"the Form 2 of {failure.failure_date or 'no date'}", failure.get_absolute_url())
    if action.origin == Origin.FMEA and (
        row := Row.objects.visible_to(user).filter(named, worksheet__utility=unit.utility_id).first()
    ):
        return Source(f"{row.worksheet}, row {row.number}: {row.mode}", row.get_absolute_url(), row.action)
    return Source(Origin(action.origin).label)
