"""Taking an import back as a whole."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from uuid import UUID

from django.apps import apps
from django.db import transaction
from django.db.models import Exists, OuterRef, ProtectedError, Q

from exchange.importing.missed_rows import forget_missed_rows
from exchange.importing.undo_addition import OutagesToReturn
from exchange.models import Import, Stage
from participants.models import Action, Change, Organisation, User
from population.bulk_edit import SOURCE as BULK_EDIT
from population.dossier import open_dossiers
from population.ledger_sync import CHUNK
from population.models import BulkEdit, Unit
from population.own_columns import drop_unused_headings
from population.undo import CannotUndoError as CannotUndoError
from population.undo import has_displaced, revert, subjects_of
from population.unit_names import name_of
from records.exceptions import RefusedError

INSTEAD = "Correct the unit on its own page instead. If it never existed, withdraw it there, with its outages."


@transaction.atomic
def undo(job: Import, actor: User, progress: Callable[[int], object] = int) -> None:
    """Changed records get their old values back. Created ones are deleted; the history keeps what they held."""
    if Import.objects.select_for_update().get(pk=job.pk).stage not in (Stage.LOADED, Stage.UNDOING):
        raise CannotUndoError("This import is not loaded, so there is nothing to undo.")
    kept: set[UUID] = set()
    if job.kind == Import.EARLIER or has_displaced(job.uid):
        kept = _return_outages(job, actor)
    subjects = subjects_of(job.uid)
    makers: set[int] = set()
    for start in range(0, len(subjects), CHUNK):
        some = subjects[start : start + CHUNK]
        dossiers = open_dossiers(Unit.objects.filter(uid__in=some).values_list("pk", flat=True))
        makers |= {dossier.unit.manufacturer_id for dossier in dossiers if dossier.unit.manufacturer_id}
        _refuse_if_changed(job, actor, some, kept)
        try:
            revert(job.uid, actor, dossiers, f"undoing {job.filename}")
        except (RefusedError, ProtectedError) as error:
            why = error if isinstance(error, RefusedError) else "A proposal or another record depends on them."
            raise CannotUndoError(f"It cannot be undone, because its records are in use. {why}") from None
        progress(len(some))
    for maker in Organisation.objects.filter(pk__in=makers, built=None, aliases=None, synthetic=False):
        # One that only this file had named. Anything else that refers to it protects it.
        with suppress(ProtectedError):
            maker.delete()
    drop_unused_headings(job.utility_id)
    forget_missed_rows(job)
    Import.objects.filter(pk=job.pk).update(stage=Stage.UNDONE, error="")


def _return_outages(job: Import, actor: User) -> set[UUID]:
    """Return the records whose later changes have gone back with them."""
    outages = OutagesToReturn(job)
    kept = outages.kept
    _refuse_if_changed(job, actor, subjects_of(job.uid), kept)
    try:
        outages.give_back(actor)
    except (RefusedError, ProtectedError) as error:
        why = error if isinstance(error, RefusedError) else "Another record depends on one of their reports."
        raise CannotUndoError(f"It cannot be undone, because its records no longer fit their units. {why}") from None
    return kept


def _refuse_if_changed(job: Import, actor: User, subjects: Sequence[UUID], kept: Collection[UUID]) -> None:
    """Later imports and bulk edits that have themselves been undone do not stand in the way."""
    ours = Change.objects.filter(batch=job.uid, subject=OuterRef("subject"), pk__lt=OuterRef("pk"))
    touched = ours.filter(Q(record=OuterRef("record")) | Q(record=OuterRef("subject"), action=Action.CREATED))
    harmless = [job.uid, *Import.objects.filter(utility=job.utility, stage=Stage.UNDONE).values_list("uid", flat=True)]
    harmless += BulkEdit.objects.filter(utility=job.utility, undone=True).values_list("uid", flat=True)
    changes = Change.objects.filter(Exists(touched), subject__in=subjects).exclude(batch__in=harmless)
    for later in changes if kept else changes[:1]:
        if later.batch or later.record not in kept:
            raise CannotUndoError(
                f"It cannot be undone, because its records have changed since: {_why(job, actor, later)}"
            )


def _why(job: Import, actor: User, later: Change) -> str:
    unit = Unit.objects.get(uid=later.subject)
    is_addition = job.kind == Import.EARLIER
    name = str(unit)
    if is_addition or unit.assumed:
        place = name_of(unit, actor)
        name = f"the earlier unit at {place.place}" if unit.assumed and place.place else place.full
    if later.batch:
        what = "edit" if later.source == BULK_EDIT else "import"
        return f"{name} was changed from {later.source}. Undo that {what} first."
    if not is_addition:
        return f"{name} was changed by {later.who}."
    record = apps.get_model(later.record_type)._meta.verbose_name
    return f"{name} was changed by {later.who}, and that work on its {record} would be lost. {INSTEAD}"
