"""The history of changes to records, organisations and accounts."""

from collections.abc import Mapping
from typing import Any, Self

from django.db import models, transaction
from django.utils import timezone

from participants.commit_order import announce_writer
from participants.models.organisation import Organisation
from participants.models.revision import revise
from participants.models.user import User
from participants.visibility import VisibleQuerySet


class Action(models.TextChoices):
    CREATED = "created"
    CHANGED = "changed"
    WITHDRAWN = "withdrawn"
    RESTORED = "restored"
    TRANSFERRED = "transferred"


class ChangeQuerySet(VisibleQuerySet["Change"]):
    utility_path = "organisation"


class Change(models.Model):
    """One entry in the history. Entries are never deleted. Only `subject` may change, if a record moves unit."""

    # The unit or organisation on whose page it is shown. All of a unit's records have the unit as subject.
    subject = models.UUIDField(db_index=True)
    record = models.UUIDField()
    record_type = models.CharField(max_length=40)
    version = models.PositiveIntegerField(default=0)
    action = models.CharField(max_length=12, choices=Action)
    # The items that changed, as text in the format of exported files.
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # The manufacturer that could see the unit just before, if any. Only it may learn that a record has gone.
    seen_by = models.ForeignKey(Organisation, models.SET_NULL, null=True, related_name="+", db_index=False)
    # The import or bulk edit that made this change, or that it undoes.
    batch = models.UUIDField(null=True, db_index=True)
    source = models.TextField(blank=True)
    when = models.DateTimeField(default=timezone.now)

    objects = ChangeQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["seen_by"], condition=models.Q(seen_by__isnull=False), name="change_seen_by")]

    @transaction.atomic(savepoint=False)
    def save(self, *args: Any, **kwargs: Any) -> None:
        announce_writer(Change)
        super().save(*args, **kwargs)
        revise(self.organisation.revision_key if self.organisation else None)

    @classmethod
    def between(cls, before: Mapping[str, str], after: Mapping[str, str], actor: User, **fields: Any) -> Self:
        """Return an unsaved entry with the differences between two snapshots. Snapshots omit empty items."""
        return cls(
            before={name: text for name, text in before.items() if after.get(name) != text},
            after={name: text for name, text in after.items() if before.get(name) != text},
            user_id=actor.pk,
            **fields,
        )

    @property
    def who(self) -> str:
        return self.user.username if self.user else "the operator"
