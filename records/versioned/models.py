"""Abstract models for records whose changes are kept in the history."""

import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self, TypeVar

from django.db import models

from participants.history import HistoryEntry
from participants.models import Action, Change, Organisation, User
from participants.visibility import VisibleQuerySet
from tabular.numbers import write_number

Model = TypeVar("Model", bound=models.Model)


class TrackedModel(models.Model):
    """A model whose editable fields are followed by the history."""

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)

    class Meta:
        abstract = True

    @classmethod
    def editable_fields(cls) -> dict[str, Any]:
        return {field.name: field for field in cls._meta.fields if field.editable and not field.primary_key}

    def snapshot(self) -> dict[str, str]:
        """Return the editable fields as text, leaving out the empty ones."""
        values = {name: getattr(self, name) for name in self.editable_fields()}
        return {name: _text(value) for name, value in values.items() if value is not False and value not in (None, "")}


def _text(value: Any) -> str:
    if value is True:
        return "yes"
    if isinstance(value, int | float):
        return write_number(float(value))
    return str(value)


# A record with its new values, and its snapshot from before the edit.
RecordEdit = tuple[TrackedModel, Mapping[str, str]]


class UtilityRecordQuerySet(VisibleQuerySet[Model]):
    def live(self) -> Self:
        return self.filter(withdrawn=False)


class UtilityRecord(TrackedModel):
    """A record that belongs to one utility. Manufacturers never see it. Deleting it only sets `withdrawn`."""

    # The record's short name in messages and in the history.
    noun: ClassVar[str] = "record"
    # The message for a user who may read the record but not change it.
    permission_denied_message: ClassVar[str] = "Only the utility’s engineers and managers can change this."

    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="+", editable=False)
    # Rises with each save of the record, or of a part of it such as a worksheet's row.
    version = models.PositiveIntegerField(default=0, editable=False)
    withdrawn = models.BooleanField(default=False, editable=False)

    objects = UtilityRecordQuerySet.as_manager()

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        raise NotImplementedError

    def conflicts(self) -> dict[str, str]:
        """Return errors, by field, that depend on the utility's other records. Called while the utility is locked."""
        return {}

    def restore_error(self) -> str:
        """Return the reason why this deleted record cannot be restored, or an empty string."""
        return " ".join(self.conflicts().values())

    def save_edits(self, actor: User, edits: Sequence[RecordEdit], action: Action) -> None:
        """Save a new version, with one history entry for each edit of this record or of its parts.

        The caller must have locked the utility in a transaction.
        """
        self.version += 1
        self.save()
        about = {"subject": self.uid, "version": self.version, "action": action, "organisation": self.utility}
        for record, before in edits:
            if record is not self:
                record.save()
            names = {"record": record.uid, "record_type": record._meta.label_lower}
            Change.between(before, record.snapshot(), actor, **names, **about).save()

    def changes(self, user: User) -> models.QuerySet[Change]:
        """Return the changes to this record and its parts, newest first."""
        return Change.objects.visible_to(user).filter(subject=self.uid).select_related("user")

    def history_entries(self, changes: Iterable[Change]) -> list[HistoryEntry]:
        """Describe the changes for a page, with the labels of the fields and of their choices."""
        fields = self.editable_fields()

        def differences(change: Change) -> Iterator[tuple[str, str, str]]:
            for name, field in fields.items():
                if name in change.before | change.after:
                    labels = {str(value): label for value, label in field.flatchoices}
                    before = change.before.get(name, "")
                    after = change.after.get(name, "")
                    yield field.verbose_name, labels.get(before, before), labels.get(after, after)

        return [HistoryEntry(change, self.noun, list(differences(change))) for change in changes]
