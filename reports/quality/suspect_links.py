"""Give each suspect record a name, a link to its page, and a link to the form that corrects it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from outage_log.models import MissedRow
from participants.models import Organisation, User
from population.models import Unit
from reports.quality.fleet import Suspect


@dataclass(frozen=True)
class SuspectLink:
    suspect: Suspect
    name: str
    utility: Organisation
    # Empty for a file's row, which has no page.
    url: str
    # Empty for a user who may not use the form.
    form_url: str
    # What a form posts to dismiss it.
    key: str = ""


def suspect_links(user: User, suspects: Sequence[Suspect]) -> list[SuspectLink]:
    records: dict[type, dict[int, Any]] = {}
    for model in {each.model for each in suspects}:
        rows = model.objects.visible_to(user)
        if model is MissedRow:
            rows = rows.select_related("utility")
        elif model is not Organisation:
            path = "" if model is Unit else "unit__"
            rows = rows.select_related(f"{path}manufacturer", f"{path}utility")
        records[model] = rows.in_bulk([each.pk for each in suspects if each.model is model])
    return [_link(user, each, records[each.model][each.pk]) for each in suspects]


def _link(user: User, suspect: Suspect, record: Any) -> SuspectLink:
    anchor = f"#id_{suspect.item}" if suspect.item else ""
    if isinstance(record, Organisation):
        url = reverse("organisation", args=[record.uid])
        if suspect.route:
            form, allowed = reverse(suspect.route), user.can_edit(record.pk)
        else:
            form, allowed = url + anchor, user.can_manage(record)
        return SuspectLink(suspect, record.name, record, url, form if allowed else "")
    if isinstance(record, MissedRow):
        imports = f"{reverse('imports')}?kind={record.kind}" if user.can_edit(record.utility_id) else ""
        return SuspectLink(suspect, record.named or "No unit is named", record.utility, "", imports, str(record.uid))
    unit = getattr(record, "unit", record)
    form = reverse(suspect.route or f"{record._meta.model_name}_edit", args=[record.uid]) + anchor
    return SuspectLink(
        suspect, str(unit), unit.utility, record.get_absolute_url(), form if record.may_be_saved_by(user) else ""
    )
