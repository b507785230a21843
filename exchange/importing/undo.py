"""Taking an import back as a whole."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db import transaction
from django.db.models import Exists, OuterRef, ProtectedError, Q

from exchange.models import Import, Stage
from failures.models import Concurrence
from participants.models import Action, Change, Organisation, User
from population.dossier import Dossier, open_dossiers
from population.identity import with_maker
from population.ledger_sync import CHUNK
from population.models import Unit
from population.own_columns import drop_unused_headings
from population.writing import save
from records.exceptions import RefusedError
from records.extras import read_snapshot_values


class CannotUndoError(Exception):
    pass


@transaction.atomic
def undo(job: Import, actor: User, progress: Callable[[int], object] = int) -> None:
    """Changed records get their old values back. Created ones are deleted; the history keeps what they held."""
    if Import.objects.select_for_update().get(pk=job.pk).stage not in (Stage.LOADED, Stage.UNDOING):
        raise CannotUndoError("This import is not loaded, so there is nothing to undo.")
    subjects = list(
        Change.objects.filter(batch=job.uid).order_by("subject").values_list("subject", flat=True).distinct()
    )
    makers: set[int] = set()
    for start in range(0, len(subjects), CHUNK):
        some = subjects[start : start + CHUNK]
        dossiers = open_dossiers(Unit.objects.filter(uid__in=some).values_list("pk", flat=True))
        makers |= {each.unit.manufacturer_id for each in dossiers if each.unit.manufacturer_id}
        _refuse_if_changed(job, some)
        try:
            _revert(job, actor, dossiers)
        except (RefusedError, ProtectedError) as error:
            why = error if isinstance(error, RefusedError) else "A proposal or another record depends on them."
            raise CannotUndoError(f"It cannot be undone, because its records are in use. {why}") from None
        progress(len(some))
    for maker in Organisation.objects.filter(pk__in=makers, built=None, aliases=None, synthetic=False):
        # One that only this file had named. Anything else that refers to it protects it.
        with suppress(ProtectedError):
            maker.delete()
    drop_unused_headings(job.utility_id)
    Import.objects.filter(pk=job.pk).update(stage=Stage.UNDONE, error="")


def _refuse_if_changed(job: Import, subjects: Sequence[UUID]) -> None:
    """Later imports that have themselves been undone do not stand in the way."""
    ours = Change.objects.filter(batch=job.uid, subject=OuterRef("subject"), pk__lt=OuterRef("pk"))
    touched = ours.filter(Q(record=OuterRef("record")) | Q(record=OuterRef("subject"), action=Action.CREATED))
    harmless = [job.uid, *Import.objects.filter(utility=job.utility, stage=Stage.UNDONE).values_list("uid", flat=True)]
    later = Change.objects.filter(Exists(touched), subject__in=subjects).exclude(batch__in=harmless).first()
    if later:
        unit = Unit.objects.get(uid=later.subject)
        how = f"from {later.source}. Undo that import first" if later.batch else f"by {later.who}"
        raise CannotUndoError(f"It cannot be undone, because its records have changed since: {unit} was changed {how}.")


def _revert(job: Import, actor: User, dossiers: Sequence[Dossier]) -> None:
    by_unit = {dossier.unit.uid: dossier for dossier in dossiers}
    changes = list(Change.objects.filter(batch=job.uid, subject__in=by_unit))
    created = {change.record for change in changes if change.action == Action.CREATED}
    doomed: dict[str, list[UUID]] = defaultdict(list)
    for change in changes:
        dossier = by_unit[change.subject]
        record: Any = dossier.find(change.record, apps.get_model(change.record_type))
        if change.record in created:
            doomed[change.record_type].append(change.record)
            if record is dossier.unit or change.subject not in created:
                dossier.set_withdrawn(record, True)
        elif not isinstance(record, Concurrence):
            # A question that the import reopened stays open: only the manufacturer can answer it.
            locked = {} if record is dossier.unit else record.read_only_items(dossier)
            written = {name: change.before.get(name, "") for name in change.before | change.after if name not in locked}
            dossier.put(record, with_maker(read_snapshot_values(record.layout, written)))
    for dossier in dossiers:
        if not (dossier.unit.manufacturer and dossier.unit.serial):
            dossier.unit.known_as = dossier.user_id or dossier.unit.known_as
    save(actor, dossiers, source=f"undoing {job.filename}", batch=job.uid)
    for label in sorted(doomed, key=lambda label: label == Unit._meta.label_lower):
        apps.get_model(label).objects.filter(uid__in=doomed[label]).delete()
