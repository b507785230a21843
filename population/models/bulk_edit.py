from django.db import models
from django.urls import reverse
from django.utils import timezone

from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet


class BulkEdit(models.Model):
    """One change to many of a utility's records. Its `uid` is the `batch` of their entries in the history."""

    uid = models.UUIDField(unique=True, editable=False)
    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    when = models.DateTimeField(default=timezone.now)
    # What it set, in words.
    description = models.TextField()
    # How many of the chosen rows it changed.
    count = models.PositiveIntegerField()
    undone = models.BooleanField(default=False)

    objects = VisibleQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def get_absolute_url(self) -> str:
        return reverse("bulk_edit", args=[self.uid])
