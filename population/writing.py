"""The one write path: validate, store with history, and bring the ledger up to date, all or nothing.

Pages, files and the generator all edit dossiers in memory and hand them to `save`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone

from participants.mail import notify, who_acts_for
from participants.models import Action, User, revise
from population.dossier import Dossier
from population.identity import check_identities, shared_positions, similar_makers
from population.ledger_sync import write_ledger, write_summaries
from population.models import TransferClaim, Unit, UnitRecord
from population.overlaps import new_overlaps
from population.own_columns import list_headings, respell_headings
from records.exceptions import Problem, RefusedError, UnconfirmedError
from records.models import Record
from records.storage import Edit, store

Confirm = Callable[[Sequence[Problem]], bool]


@dataclass
class Saved:
    # How many records of each model were created, changed, withdrawn or restored.
    counts: Counter[tuple[type[Record], Action]] = field(default_factory=Counter)
    edits: list[Edit] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # Units that have just become pending transfers.
    pending: list[Unit] = field(default_factory=list)

    @property
    def doubts(self) -> list[Problem]:
        """The name that release 0.1.0 gave to `warnings`."""
        return self.warnings


@transaction.atomic
def save(
    actor: User,
    dossiers: Iterable[Dossier],
    *,
    source: str = "",
    confirm: Confirm | None = None,
    batch: UUID | None = None,
    dry_run: bool = False,
) -> Saved:
    """Save the edits, or raise RefusedError and save none.

    The steps are: check each edit, make the edits that follow from them, check the records together, and write.

    Warnings stop the save if `confirm` is given and does not accept them. Stored dossiers must come from
    `open_dossiers`, in the same transaction. Do not use a dossier again after a refusal.
    """
    edited = [dossier for dossier in dossiers if dossier.edits]
    if not all(edit.record.may_be_saved_by(actor) for dossier in edited for edit in dossier.edits.values()):
        raise PermissionDenied("Your role does not allow changes to these records.")
    were_pending = {dossier.unit.uid for dossier in edited if dossier.unit.pending_transfer}
    respell_headings(edit for dossier in edited for edit in dossier.edits.values())
    errors = {dossier: _check_edits(dossier, actor) for dossier in edited}
    sound = [dossier for dossier in edited if not errors[dossier] and not dossier.unit.withdrawn]
    _make_implied_edits(sound)
    saved = Saved(warnings=_check_together(sound, errors))
    if saved.warnings and confirm and not confirm(saved.warnings):
        raise UnconfirmedError(saved.warnings)

    changed: list[Dossier] = []
    for dossier in edited:
        actions = [(edit, action) for edit in dossier.edits.values() if (action := edit.action)]
        saved.counts.update((type(edit.record), action) for edit, action in actions)
        saved.edits += [edit for edit, _ in actions]
        if actions:
            changed.append(dossier)
        dossier.edits = {}
    units = [dossier.unit for dossier in changed]
    saved.pending = [unit for unit in units if unit.pending_transfer and unit.uid not in were_pending]
    if not dry_run:
        _write(saved, changed, actor, source, batch)
    return saved


def _write(saved: Saved, changed: Sequence[Dossier], actor: User, source: str, batch: UUID | None) -> None:
    try:
        store(sorted(saved.edits, key=lambda edit: not isinstance(edit.record, Unit)), actor, source, batch)
    except IntegrityError as error:
        message = "This clashes with a record that was saved at the same moment. Try again."
        raise RefusedError([Problem(saved.edits[0].record, None, message)]) from error
    list_headings(saved.edits)
    # A transformer's age and untanking carry over to its other owners' ledgers.
    affected = {member.unit.pk: member for dossier in changed for member in (*dossier.relatives, dossier)}
    for dossier in affected.values():
        if dossier.relatives:
            dossier.forget_ledger()
    write_ledger(list(affected.values()))
    write_summaries(list(affected.values()), saved.edits, source, batch)
    for edit in saved.edits:
        if isinstance(edit.record, UnitRecord):
            edit.record.after_save(edit)
    TransferClaim.record([dossier.unit for dossier in changed], actor, source)
    revise(*(dossier.unit.utility_id for dossier in affected.values()))
    if saved.pending:
        text = "A utility has entered a transformer that another utility holds."
        notify(who_acts_for(None), "A transfer is waiting for you", text, reverse("transfers"))


def _check_edits(dossier: Dossier, actor: User) -> list[Problem]:
    """Check each edited record by itself."""
    today = timezone.localdate()
    errors: list[Problem] = []
    for edit in dossier.edits.values():
        if not edit.record.withdrawn:
            errors += edit.record.errors(today)
    errors += _edits_to_withdrawn(dossier)
    errors += _edits_to_locked(dossier)
    if dossier.relatives and not actor.is_admin and dossier.changed(dossier.unit, "manufacturer", "serial"):
        errors.append(Problem(dossier.unit, "serial", "Only an admin can change a transferred unit’s maker or serial."))
    return errors


def _make_implied_edits(dossiers: Sequence[Dossier]) -> None:
    """Add the edits that follow from the user's own.

    A verdict on a log entry makes or withdraws its Form 2 (`outage_log.review`). A manufacturer's answer sets item 16.
    A new installation fills in the removal date of one that a failure ended.
    """
    for dossier in dossiers:
        dossier.apply_implied_edits()


def _check_together(sound: Sequence[Dossier], errors_so_far: Mapping[Dossier, list[Problem]]) -> list[Problem]:
    """Check each unit's records against one another and against the pool, and return the warnings.

    A refusal lists `errors_so_far` too, so that a file's author sees every problem at once.
    """
    conflicts = {dossier: dossier.conflicts() for dossier in sound}
    errors: list[Problem] = []
    for dossier, own in errors_so_far.items():
        errors += own
        errors += conflicts.get(dossier, [])
    duplicates, warnings = check_identities(sound)
    if errors or duplicates:
        raise RefusedError(errors + duplicates)
    return [
        *warnings,
        *similar_makers(sound),
        *shared_positions(sound),
        *new_overlaps(sound),
        *(warning for dossier in sound for warning in dossier.new_warnings()),
    ]


def _edits_to_withdrawn(dossier: Dossier) -> list[Problem]:
    """A withdrawn record is not validated, so it must stay as it was."""
    return [
        Problem(edit.record, None, "This record or its unit has been withdrawn. Restore it first.")
        for edit in dossier.edits.values()
        if (edit.record.withdrawn and edit.record.full_snapshot() != edit.before)
        or (dossier.unit.withdrawn and edit.record is not dossier.unit and edit.action)
    ]


def _edits_to_locked(dossier: Dossier) -> list[Problem]:
    return [
        Problem(edit.record, name, reason)
        for edit in dossier.edits.values()
        if isinstance(edit.record, UnitRecord) and not edit.is_new
        for name, reason in edit.record.read_only_items(dossier).items()
        if dossier.changed(edit.record, name)
    ]
