"""Writing validated records, with their history. One record and a hundred thousand take the same path."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from django.utils import timezone

from participants.commit_order import announce_writer
from participants.models import Action, Change, User
from records.bulk_insert import insert, insert_rows, update
from records.models import Record

# In the history of a record that was given to another unit: the name under which the two units' uids stand.
MOVED = "unit"


@dataclass
class Edit:
    """A record being changed in memory, and how it stood before."""

    record: Record
    subject: UUID
    utility_id: int
    # The manufacturer that could see the unit before this save, if any.
    seen_by_id: int | None = None
    # Set where something other than an item has changed.
    occasion: Action | None = None
    # The subject that the record has just left, if it has moved.
    moved_from: UUID | None = None
    is_new: bool = field(init=False)
    before: dict[str, str] = field(init=False)
    was_withdrawn: bool = field(init=False)

    def __post_init__(self) -> None:
        self.is_new = self.record.pk is None
        self.before = {} if self.is_new else self.record.full_snapshot()
        self.was_withdrawn = self.record.withdrawn

    @property
    def action(self) -> Action | None:
        """None where nothing has changed."""
        if self.is_new:
            return Action.CREATED
        if self.record.withdrawn != self.was_withdrawn:
            return Action.WITHDRAWN if self.record.withdrawn else Action.RESTORED
        return self.occasion or (Action.CHANGED if self.record.full_snapshot() != self.before else None)


def store(edits: Iterable[Edit], actor: User, source: str, batch: UUID | None = None) -> None:
    """Write the edits, inside the caller's transaction. List a parent before its children.

    The caller must `revise` the utilities when it has written all that follows from the edits.
    """
    by_model: dict[type[Record], list[Edit]] = defaultdict(list)
    for edit in edits:
        by_model[type(edit.record)].append(edit)
    now = timezone.now()
    if by_model:
        announce_writer(Change)
    for model, some in by_model.items():
        _write_rows(model, some)
        _write_ticks(model, some)
        insert(Change, [_history(edit, actor, source, batch, now) for edit in some])


def _write_rows(model: type[Record], edits: Sequence[Edit]) -> None:
    stored = [edit.record for edit in edits if not edit.is_new]
    for record in stored:
        record.version += 1
    update(model, stored)
    insert(model, [edit.record for edit in edits if edit.is_new], with_keys=True)


def _write_ticks(model: type[Record], edits: Sequence[Edit]) -> None:
    if tick := model.choice_model():
        tick.objects.filter(record__in=[edit.record.pk for edit in edits if not edit.is_new]).delete()
        rows = [
            (edit.record.pk, item, code)
            for edit in edits
            for item, codes in edit.record.chosen.items()
            for code in codes
        ]
        insert_rows(tick, ["record", "item", "code"], rows)


def _history(edit: Edit, actor: User, source: str, batch: UUID | None, now: datetime) -> Change:
    before = edit.before
    after = edit.record.full_snapshot()
    if edit.moved_from:
        before = before | {MOVED: str(edit.moved_from)}
        after = after | {MOVED: str(edit.subject)}
    return Change.between(
        before,
        after,
        actor,
        subject=edit.subject,
        record=edit.record.uid,
        record_type=edit.record._meta.label_lower,
        version=edit.record.version,
        action=edit.action,
        organisation_id=edit.utility_id,
        seen_by_id=edit.seen_by_id,
        source=source,
        batch=batch,
        when=now,
    )
