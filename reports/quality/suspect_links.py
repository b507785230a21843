"""Give each suspect record a name, a link to its page, and a link to the form that corrects it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from outage_log.models import MissedRow
from participants.models import Organisation, User
from population.models import Unit
from population.unit_names import UnitName, names_of
from reports.quality.fleet import Suspect


@dataclass(frozen=True)
class SuspectLink:
    suspect: Suspect
    # As JSON gives it. For a unit, this is its maker and serial.
    name: str
    utility: Organisation
    # Empty for a file's row, which has no page.
    url: str
    # Empty for a user who may not use the form.
    form_url: str
    # What a form posts to dismiss it.
    key: str = ""
    unit_name: UnitName | None = None

    @property
    def label(self) -> str:
        """The name that people read. A unit's station and user ID come first, if the reader may see them."""
        return self.unit_name.full if self.unit_name else self.name


def suspect_links(user: User, suspects: Sequence[Suspect]) -> list[SuspectLink]:
    records = _records(user, suspects)
    units = [_unit_of(record).pk for record in records if not isinstance(record, Organisation | MissedRow)]
    names = names_of(Unit.objects.visible_to(user).filter(pk__in=units), user)
    links = []
    for suspect, record in zip(suspects, records, strict=True):
        if isinstance(record, Organisation):
            links.append(_utility_link(user, suspect, record))
        elif isinstance(record, MissedRow):
            links.append(_missed_row_link(user, suspect, record))
        else:
            links.append(_record_link(user, suspect, record, names[_unit_of(record).pk]))
    return links


def _records(user: User, suspects: Sequence[Suspect]) -> list[Any]:
    """Read each suspect's record, with one query for each model."""
    records: dict[type, dict[int, Any]] = {}
    for model in {suspect.model for suspect in suspects}:
        rows = model.objects.visible_to(user)
        if model is MissedRow:
            rows = rows.select_related("utility")
        elif model is not Organisation:
            path = "" if model is Unit else "unit__"
            rows = rows.select_related(f"{path}manufacturer", f"{path}utility")
        records[model] = rows.in_bulk([suspect.pk for suspect in suspects if suspect.model is model])
    return [records[suspect.model][suspect.pk] for suspect in suspects]


def _utility_link(user: User, suspect: Suspect, utility: Organisation) -> SuspectLink:
    url = reverse("organisation", args=[utility.uid])
    form_url = ""
    if suspect.route and user.can_edit(utility.pk):
        form_url = reverse(suspect.route)
    elif not suspect.route and user.can_manage(utility):
        form_url = url + _anchor(suspect)
    return SuspectLink(suspect, utility.name, utility, url, form_url)


def _missed_row_link(user: User, suspect: Suspect, row: MissedRow) -> SuspectLink:
    imports = f"{reverse('imports')}?kind={row.kind}" if user.can_edit(row.utility_id) else ""
    return SuspectLink(suspect, row.named or "No unit is named", row.utility, "", imports, str(row.uid))


def _record_link(user: User, suspect: Suspect, record: Any, name: UnitName) -> SuspectLink:
    unit = _unit_of(record)
    form_url = ""
    if record.may_be_saved_by(user):
        route = suspect.route or f"{record._meta.model_name}_edit"
        form_url = reverse(route, args=[record.uid]) + _anchor(suspect)
    return SuspectLink(suspect, str(unit), unit.utility, record.get_absolute_url(), form_url, unit_name=name)


def _unit_of(record: Any) -> Unit:
    return record if isinstance(record, Unit) else record.unit


def _anchor(suspect: Suspect) -> str:
    return f"#id_{suspect.item}" if suspect.item else ""
