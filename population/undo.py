"""Taking back a batch of changes, from the history. Imports and bulk edits both use this."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db.models import QuerySet

from participants.models import Action, Change, User
from population.dossier import Dossier, open_dossiers
from population.identity import with_maker
from population.models import Installation, Unit
from population.moving import Move, move_records
from population.writing import save
from records.extras import read_snapshot_values
from records.storage import MOVED


class CannotUndoError(Exception):
    pass


def subjects_of(batch: UUID) -> list[UUID]:
    """The units that a batch changed."""
    return list(Change.objects.filter(batch=batch).order_by("subject").values_list("subject", flat=True).distinct())


def is_reverted(record: Any) -> bool:
    """Whether an undo restores this record. A question that was reopened stays open: only the maker can answer it."""
    return isinstance(record, Unit) or bool(record.date_item)


def has_displaced(batch: UUID) -> bool:
    """Whether a batch moved records to another unit, or withdrew some of an earlier unit's service."""
    return _withdrawals(batch).exists() or Change.objects.filter(batch=batch, before__has_key=MOVED).exists()


def _withdrawals(batch: UUID) -> QuerySet[Change]:
    """The earlier units, and installations of theirs, that gave way in a batch."""
    earlier = Unit.objects.filter(assumed=True).values("uid")
    labels = (Unit._meta.label_lower, Installation._meta.label_lower)
    return Change.objects.filter(batch=batch, action=Action.WITHDRAWN, record_type__in=labels, subject__in=earlier)


def _restore_earlier_units(batch: UUID, actor: User, source: str) -> None:
    """A withdrawn unit takes no records, so this comes before they are moved back."""
    withdrawals = list(_withdrawals(batch))
    units = Unit.objects.filter(uid__in={change.subject for change in withdrawals})
    by_unit = {dossier.unit.uid: dossier for dossier in open_dossiers(units.values_list("pk", flat=True))}
    for change in withdrawals:
        dossier = by_unit[change.subject]
        dossier.set_withdrawn(dossier.find(change.record, Installation), False)
    save(actor, by_unit.values(), source=source, batch=batch)


def return_moved(batch: UUID, actor: User, moves: Sequence[Move], source: str) -> None:
    """Give the records that a batch moved back to their units. Do this before `revert` deletes the units it added."""
    _restore_earlier_units(batch, actor, source)
    if moves:
        move_records(actor, moves, source, batch)


def revert(batch: UUID, actor: User, dossiers: Sequence[Dossier], source: str) -> None:
    """Give these units' changed records their old values, and delete those that the batch created."""
    by_unit = {dossier.unit.uid: dossier for dossier in dossiers}
    changes = list(Change.objects.filter(batch=batch, subject__in=by_unit))
    created = {change.record for change in changes if change.action == Action.CREATED}
    doomed: dict[str, list[UUID]] = defaultdict(list)
    for change in changes:
        dossier = by_unit[change.subject]
        record: Any = dossier.find(change.record, apps.get_model(change.record_type))
        if change.record in created:
            doomed[change.record_type].append(change.record)
            if record is dossier.unit or change.subject not in created:
                dossier.set_withdrawn(record, True)
        elif is_reverted(record):
            locked = {} if record is dossier.unit else record.read_only_items(dossier)
            names = (change.before | change.after).keys() - {MOVED, *locked}
            values = read_snapshot_values(record.layout, {name: change.before.get(name, "") for name in names})
            if isinstance(record, Installation):
                values = record.assumptions | values
            dossier.put(record, with_maker(values))
    for dossier in dossiers:
        if not (dossier.unit.manufacturer and dossier.unit.serial):
            dossier.unit.known_as = dossier.user_id or dossier.unit.known_as
    save(actor, dossiers, source=source, batch=batch)
    for label in sorted(doomed, key=lambda label: label == Unit._meta.label_lower):
        apps.get_model(label).objects.filter(uid__in=doomed[label]).delete()
