from pathlib import Path
from typing import ClassVar

from django.conf import settings
from django.db import models

from population.models import UnitRecord
from population.models.unit_record import SharedRecordQuerySet
from records import fields
from records.value_types import Text


class AttachmentQuerySet(SharedRecordQuerySet["Attachment"]):
    def shown_to_makers(self) -> models.Q:
        return super().shown_to_makers() & models.Q(failure__withdrawn=False, unit__utility__shares_details=True)


class Attachment(UnitRecord):
    """A photo or test sheet that goes with a Form 2 (7.2.9). Its bytes never change."""

    failure = models.ForeignKey("failures.Failure", models.PROTECT, related_name="attachments")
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

    @property
    def path(self) -> Path:
        """Named by content, so nothing that a user typed reaches the file system."""
        return settings.HOME / "attachments" / self.sha256[:2] / self.sha256
