"""The history of changes to records, organisations and accounts."""

from collections.abc import Mapping
from typing import Any, Self

from django.db import models
from django.utils import timezone

from participants.models.organisation import Organisation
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
    """One entry in the history. Entries are never changed or deleted."""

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
    # The import or bulk edit that made this change, or that it undoes.
    batch = models.UUIDField(null=True, db_index=True)
    source = models.TextField(blank=True)
    when = models.DateTimeField(default=timezone.now)

    objects = ChangeQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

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
