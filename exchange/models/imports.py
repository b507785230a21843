import hashlib
import json
import uuid
from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet


class Stage(models.TextChoices):
    READING = "reading", "Reading the file"
    MATCHING = "matching", "Columns to match"
    CHECKING = "checking", "Checking the rows"
    CHECKED = "checked", "Previewed, not loaded"
    LOADING = "loading", "Loading"
    LOADED = "loaded", "Loaded"
    UNDOING = "undoing", "Undoing"
    UNDONE = "undone", "Undone"


# The stages that run in the background, and where each falls back to if it does not finish.
WORKING = {
    Stage.READING: Stage.MATCHING,
    Stage.CHECKING: Stage.MATCHING,
    Stage.LOADING: Stage.CHECKED,
    Stage.UNDOING: Stage.LOADED,
}


class ImportQuerySet(VisibleQuerySet["Import"]):
    def visible_to(self, user: User) -> "ImportQuerySet":
        """A register holds far more than the forms ask for, so even the pool's staff see only their own uploads."""
        visible = super().visible_to(user)
        return visible.filter(user=user) if user.sees_all and user.pk else visible


class Import(models.Model):
    """One file on its way in. Its `uid` is the `batch` of every change that it makes."""

    # The `kind` of an addition of earlier units. It has no file, but is listed and undone like an import.
    EARLIER = "earlier"

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    kind = models.CharField(max_length=12)
    filename = models.TextField()
    started = models.DateTimeField(default=timezone.now)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.READING)
    # Why the last step did not finish.
    error = models.TextField(blank=True)
    options = models.JSONField(default=dict)
    # What reading found, and what the last check or load came to.
    survey = models.JSONField(default=dict)
    outcome = models.JSONField(default=dict)

    objects = ImportQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.uid])

    @property
    def is_working(self) -> bool:
        return self.stage in WORKING

    @property
    def is_draft(self) -> bool:
        return self.stage in (Stage.MATCHING, Stage.CHECKED)

    @property
    def preview_mark(self) -> str:
        """Changes with the options and the outcome, so that a newer preview is never loaded from an old page."""
        shown = [self.options, self.outcome.get("mark"), self.outcome.get("keeping")]
        return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()[:16]

    @property
    def folder(self) -> Path:
        return settings.HOME / "imports" / self.uid.hex


class SavedMapping(models.Model):
    """How to read a utility's file, kept for next year's."""

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=12)
    name = models.CharField(max_length=60)
    options = models.JSONField()
    saved = models.DateTimeField(auto_now=True)

    objects = VisibleQuerySet.as_manager()

    class Meta:
        ordering = ["-saved"]
        constraints = [models.UniqueConstraint(fields=["utility", "kind", "name"], name="saved_mapping_identity")]
