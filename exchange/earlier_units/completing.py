"""What each earlier unit still lacks, and the grid in which many are completed at once."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from core.wording import counted
from participants.models import Organisation, User
from population.bulk_edit import SOURCE
from population.dossier import open_dossiers
from population.identity import with_maker
from population.models import BulkEdit, Installation, Unit
from population.overlaps import new_overlaps
from population.unit_names import UnitName, name_at
from population.writing import Saved, save
from records.exceptions import RefusedError, StaleError
from records.value_types import Conventions
from tabular.errors import CellError

# The grid's columns. Each is asked only while it is unknown or assumed.
ASKED = {
    "manufacturer": Unit.layout["manufacturer"],
    "serial": Unit.layout["serial"],
    "in_service": Installation.layout["in_service"],
    "removed": Installation.layout["removed"],
}
CHANGED_MEANWHILE = "Someone has just changed this unit. Check it, and save again."


def incomplete(user: User, utility: Organisation | None, also: Sequence[uuid.UUID] = ()) -> QuerySet[Installation]:
    """Return the installations of earlier units that still lack their nameplate or their age, and those in `also`."""
    installations = Installation.objects.visible_to(user).live()
    if utility:
        installations = installations.filter(unit__utility=utility)
    # A unit that moved on an unknown date has an assumed start too, but its age is known.
    former = Installation.objects.live().filter(unit=OuterRef("unit"), in_service__lt=OuterRef("in_service"))
    ageless = Q(~Exists(former), in_service_assumed=True, removed__isnull=False)
    lacking = installations.filter(Q(unit__assumed=True) | ageless | Q(uid__in=also))
    ordered = lacking.order_by("unit__utility__key", "station_key", "user_id", "in_service", "pk")
    return ordered.select_related("unit__manufacturer", "unit__utility")


@dataclass
class GridCell:
    name: str
    label: str
    # The name of its input, and what is typed there.
    key: str
    typed: str
    # What is on record, and whether that is still to be given.
    stored: str
    is_asked: bool
    error: str = ""


@dataclass
class GridRow:
    installation: Installation
    cells: list[GridCell]
    errors: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, installation: Installation, data: Mapping[str, Any]) -> "GridRow":
        unit = installation.unit
        is_asked = {
            "manufacturer": unit.manufacturer is None,
            "serial": not unit.serial,
            "in_service": installation.in_service_assumed,
            "removed": installation.removed_assumed,
        }
        cells = []
        for name, item in ASKED.items():
            key = f"{name}-{installation.uid}"
            stored = getattr(unit if name in Unit.layout else installation, name)
            cells.append(GridCell(name, item.label, key, data.get(key, "").strip(), str(stored or ""), is_asked[name]))
        return cls(installation, cells)

    @property
    def name(self) -> UnitName:
        return name_at(self.installation.unit, self.installation.station, self.installation.user_id)

    @property
    def is_refused(self) -> bool:
        return bool(self.errors) or any(cell.error for cell in self.cells)

    def read(self) -> dict[str, Any]:
        """Return the values that were typed. An empty cell leaves its item as it is."""
        values = {}
        for cell in (cell for cell in self.cells if cell.typed):
            try:
                value = ASKED[cell.name].value_type.read(cell.typed, Conventions())
            except CellError as error:
                cell.error = str(error)
                continue
            if value and cell.is_asked:
                values[cell.name] = value
            elif value and str(value) != cell.stored:
                self.errors.append(CHANGED_MEANWHILE)
        left = self.installation.removed
        if left and "in_service" in values and "removed" not in values and left.is_before(values["in_service"]):
            self.blame("in_service", f"This unit had left by {left}. Give the date on which it entered service.")
        return values

    def blame(self, item: str | None, message: str) -> None:
        for cell in self.cells:
            if cell.name == item and cell.is_asked:
                cell.error = message
                return
        self.errors.append(message)


def complete(actor: User, rows: Sequence[GridRow]) -> list[Saved] | None:
    """Save what was typed, as one bulk edit for each utility. If a row is refused, mark it and save nothing."""
    typed = [(row, values) for row in rows if (values := row.read())]
    if any(row.is_refused for row in rows):
        return None
    utility_ids = {row.installation.unit.utility_id for row, _ in typed}
    try:
        with transaction.atomic():
            return [_save(actor, utility_id, typed) for utility_id in sorted(utility_ids)]
    except StaleError as stale:
        _row_of(stale.record, rows).errors.append(CHANGED_MEANWHILE)
    except RefusedError as refusal:
        for problem in refusal.errors:
            _row_of(problem.record, rows).blame(problem.item, problem.message)
    return None


def _save(actor: User, utility_id: int, typed: Sequence[tuple[GridRow, dict[str, Any]]]) -> Saved:
    own = [(row.installation, values) for row, values in typed if row.installation.unit.utility_id == utility_id]
    dossiers = {dossier.unit.pk: dossier for dossier in open_dossiers(shown.unit_id for shown, _ in own)}
    for shown, values in own:
        dossier = dossiers[shown.unit_id]
        nameplate = {name: value for name, value in values.items() if name in Unit.layout}
        dates = {name: value for name, value in values.items() if name not in nameplate}
        if nameplate:
            dossier.put(dossier.unit, with_maker(nameplate), shown.unit.version)
        if dates:
            confirmed = {f"{name}_assumed": False for name in dates}
            dossier.put(dossier.find(shown.uid), dates | confirmed, shown.version)
    if overlaps := list(new_overlaps(list(dossiers.values()))):
        raise RefusedError(overlaps)
    batch = uuid.uuid4()
    saved = save(actor, dossiers.values(), source=SOURCE, batch=batch)
    description = f"Details of {counted(len(own), 'earlier unit')}"
    BulkEdit.objects.create(uid=batch, utility_id=utility_id, user_id=actor.pk, description=description, count=len(own))
    return saved


def _row_of(record: Any, rows: Sequence[GridRow]) -> GridRow:
    return next(row for row in rows if row.installation.unit_id == record.unit.pk)
