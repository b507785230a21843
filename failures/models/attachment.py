from pathlib import Path
from typing import ClassVar

from django.conf import settings
from django.db import models

from failures.models.failure import FailureQuerySet
from participants.mail import notify, who_acts_for
from participants.models import Organisation, User
from participants.visibility import details_shared
from population.models import UnitRecord
from population.models.unit_record import SharedRecordQuerySet
from records import fields
from records.storage import Edit
from records.value_types import Text


class AttachmentQuerySet(SharedRecordQuerySet["Attachment"]):
    def shown_to_makers(self) -> models.Q:
        """The owner's files where it shares them, and the manufacturer's own. Never another manufacturer's."""
        shared = details_shared(self.utility_path, f"failure__{FailureQuerySet.sharing_flag}")
        owners = models.Q(shared, maker=None, withdrawn=False)
        own = models.Q(maker=models.F("unit__manufacturer"))
        return models.Q(owners | own, failure__withdrawn=False, unit__withdrawn=False, unit__pending_transfer=False)


class Attachment(UnitRecord):
    """A photo, test sheet or teardown report that goes with a Form 2 (7.2.9). Its bytes never change."""

    failure = models.ForeignKey("failures.Failure", models.PROTECT, related_name="attachments")
    # The manufacturer that attached it. Empty for the owner's files.
    maker = models.ForeignKey(Organisation, models.PROTECT, null=True, blank=True, related_name="+")
    name = fields.TextField("File name", Text(200), required=True)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    # Set only where the bytes are a picture that a browser cannot run.
    image_type = models.CharField(max_length=20, blank=True)

    objects: ClassVar = AttachmentQuerySet.as_manager()

    class Meta:
        verbose_name = "attachment"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{self.failure.get_absolute_url()}#attachments"

    def may_be_saved_by(self, user: User) -> bool:
        """The owner cannot withdraw a manufacturer's file."""
        if self.maker_id is None:
            return super().may_be_saved_by(user)
        return user.is_admin or user.organisation_id == self.maker_id

    def after_save(self, edit: Edit) -> None:
        if edit.is_new and self.maker_id:
            subject = "The manufacturer has attached a file to a failure"
            notify(who_acts_for(self.unit.utility), subject, f"{subject}.", self.get_absolute_url())

    @property
    def path(self) -> Path:
        """Named by content, so nothing that a user typed reaches the file system."""
        return settings.HOME / "attachments" / self.sha256[:2] / self.sha256
