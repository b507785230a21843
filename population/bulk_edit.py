"""Giving many records the same values: a preview, the edit itself, and its undo. All go through `writing.save`."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db import transaction
from django.db.models import ProtectedError

from participants.models import Action, Change, Organisation, User
from population.dossier import Dossier, open_dossiers
from population.identity import with_maker
from population.ledger_sync import CHUNK
from population.models import BulkEdit, Installation, Unit
from population.undo import CannotUndoError, is_reverted, revert, subjects_of
from population.writing import save
from records.exceptions import Problem, RefusedError
from records.extras import KEPT
from records.storage import Edit

# What the history says of where a change came from.
SOURCE = "a bulk edit"
MAX_SHOWN = 20


@dataclass(frozen=True)
class Plan:
    """The values to give to some of one utility's records. Giving an item any value, or none, drops its kept text.

    The values for units may hold items of an installation. They go to each unit's latest.
    """

    utility: Organisation
    model: Any
    # The primary key of each record's unit, and the record's uid.
    rows: Sequence[tuple[int, UUID]]
    values: Mapping[str, Any]
    description: str


@dataclass(frozen=True)
class Difference:
    record: Any
    label: str
    before: str
    after: str


@dataclass
class Outcome:
    changed: int = 0
    # The first differences, and how many there are in all.
    shown: list[Difference] = field(default_factory=list)
    differences: int = 0
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # It differs if any row, version or value does.
    fingerprint: str = ""


class OutdatedError(Exception):
    """The edit would no longer do what its preview showed. Nothing was saved."""


def preview(actor: User, plan: Plan) -> Outcome:
    return _run(actor, plan, None)


@transaction.atomic
def carry_out(actor: User, plan: Plan, previewed: UUID) -> BulkEdit:
    """Make the edit whose preview had this fingerprint, in all its rows or in none."""
    outcome = _run(actor, plan, previewed)
    if outcome.errors or not outcome.changed or outcome.fingerprint != previewed.hex:
        raise OutdatedError
    return BulkEdit.objects.create(
        uid=previewed, utility=plan.utility, user_id=actor.pk, description=plan.description, count=outcome.changed
    )


def _run(actor: User, plan: Plan, batch: UUID | None) -> Outcome:
    """With no `batch`, nothing is written, and other writers wait for no more than one chunk."""
    outcome = Outcome()
    digest = hashlib.sha256(actor.uid.bytes)
    by_unit = defaultdict(list)
    for unit, uid in plan.rows:
        by_unit[unit].append(uid)
    units = sorted(by_unit)
    for start in range(0, len(units), CHUNK):
        with transaction.atomic():
            values = with_maker(dict(plan.values))
            dossiers = open_dossiers(units[start : start + CHUNK])
            changed = sum(
                _put(dossier, plan.model, uid, values) for dossier in dossiers for uid in by_unit[dossier.unit.pk]
            )
            versions = {uid: edit.record.version for dossier in dossiers for uid, edit in dossier.edits.items()}
            try:
                saved = save(actor, dossiers, source=SOURCE, batch=batch, dry_run=batch is None)
            except RefusedError as refusal:
                outcome.errors += refusal.errors
            else:
                outcome.changed += changed
                outcome.warnings += saved.warnings
                for edit in saved.edits:
                    differences = list(_differences(edit))
                    outcome.differences += len(differences)
                    outcome.shown += differences[: MAX_SHOWN - len(outcome.shown)]
                    which = [edit.subject] if edit.is_new else [edit.record.uid, versions.get(edit.record.uid)]
                    texts = sorted(
                        (difference.label, difference.before, difference.after) for difference in differences
                    )
                    digest.update(json.dumps([which, texts], default=str).encode())
            # A preview keeps no manufacturer that it has named.
            transaction.set_rollback(batch is None)
    digest.update(json.dumps([warning.message for warning in outcome.warnings]).encode())
    outcome.fingerprint = digest.hexdigest()[:32]
    return outcome


def _put(dossier: Dossier, model: Any, uid: UUID, values: Mapping[str, Any]) -> bool:
    """Edit one row in memory, and say whether that changes it."""
    record = dossier.find(uid, model)
    if record is None:
        return False
    placing = {name: value for name, value in values.items() if model is Unit and name in Installation.layout}
    targets = [(record, {name: value for name, value in values.items() if name not in placing})]
    if placing and dossier.installations:
        targets.append((dossier.running or dossier.installations[-1], placing))
    elif any(placing.values()):
        targets.append((dossier.add(Installation, placing), placing))
    for target, some in targets:
        dossier.put(target, some | {KEPT + name: "" for name in some if name in target.kept})
    return any(dossier.edits[target.uid].action for target, _ in targets)


def _differences(edit: Edit) -> Iterator[Difference]:
    after = edit.record.full_snapshot()
    texts = {name: (edit.before.get(name, ""), after.get(name, "")) for name in edit.before | after}
    for row in edit.record.differences({name: pair for name, pair in texts.items() if pair[0] != pair[1]}):
        yield Difference(edit.record, *row)


@transaction.atomic
def undo(edit: BulkEdit, actor: User) -> None:
    """Give every row its old values, or raise CannotUndoError. Later changes to other items stay."""
    if BulkEdit.objects.select_for_update().get(pk=edit.pk).undone:
        raise CannotUndoError("This edit has been undone already.")
    subjects = subjects_of(edit.uid)
    for start in range(0, len(subjects), CHUNK):
        units = Unit.objects.filter(uid__in=subjects[start : start + CHUNK])
        dossiers = open_dossiers(units.values_list("pk", flat=True))
        _refuse_if_changed(edit, dossiers)
        try:
            revert(edit.uid, actor, dossiers, f"undoing {SOURCE}")
        except (RefusedError, ProtectedError) as error:
            why = error if isinstance(error, RefusedError) else "Another record depends on them."
            raise CannotUndoError(f"The old values no longer fit the other records. {why}") from None
    BulkEdit.objects.filter(pk=edit.pk).update(undone=True)


def _refuse_if_changed(edit: BulkEdit, dossiers: Sequence[Dossier]) -> None:
    by_unit = {dossier.unit.uid: dossier for dossier in dossiers}
    for change in Change.objects.filter(batch=edit.uid, subject__in=by_unit):
        dossier = by_unit[change.subject]
        record = dossier.find(change.record, apps.get_model(change.record_type))
        if record is None:
            raise CannotUndoError(f"A record of {dossier.unit} has been deleted since.")
        now = record.full_snapshot()
        # Undoing deletes a record that the edit created, so nothing may have been added to it.
        names = change.before | change.after | (now if change.action == Action.CREATED else {})
        for name in names if is_reverted(record) else ():
            if now.get(name) != change.after.get(name):
                raise CannotUndoError(
                    f"“{record.label_of(name)}” of {dossier.unit} has been changed since, and that would be lost. "
                    "Take that change back first, or make a new bulk edit."
                )
