"""The models of returns, editions and saved reports."""

import uuid
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from core.fields import PartialDateField
from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet


class Return(models.Model):
    """A utility's confirmation that its records are complete through a month. Only the latest one applies."""

    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="returns")
    through = PartialDateField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    when = models.DateTimeField(default=timezone.now)

    objects = VisibleQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]


class EditionQuerySet(models.QuerySet["Edition"]):
    def visible_to(self, user: User) -> Self:
        return self.all() if user.sees_all else self.filter(withdrawn=False)


class Edition(models.Model):
    """The pool's Examples 1 to 3 for a period, as they were published. Only `withdrawn` ever changes."""

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    first = PartialDateField()
    last = PartialDateField()
    confidence = models.FloatField()
    max_age = models.PositiveSmallIntegerField(null=True)
    # For all participants: each example's rows and total, with the withheld figures already removed.
    tables = models.JSONField()
    # Never shown or exported: each participant's share of each row, used to check later editions against this one.
    contributions = models.JSONField()
    synthetic = models.BooleanField(default=False)
    published = models.DateField(default=timezone.localdate)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    withdrawn = models.BooleanField(default=False)

    objects = EditionQuerySet.as_manager()

    class Meta:
        ordering = ["-last", "-id"]

    def __str__(self) -> str:
        return f"Industry edition, {self.period}"

    def get_absolute_url(self) -> str:
        return reverse("edition", args=[self.uid])

    @property
    def period(self) -> str:
        if (self.first.month, self.last.month) != (1, 12):
            return f"{self.first} to {self.last}"
        return str(self.first.year) if self.first.year == self.last.year else f"{self.first.year} to {self.last.year}"


class SavedReportQuerySet(models.QuerySet["SavedReport"]):
    def visible_to(self, user: User) -> Self:
        """Return the user's own reports and those that colleagues share. The operator sees all."""
        if user.pk is None:
            return self.all()
        return self.filter(models.Q(owner=user) | models.Q(shared=True, owner__organisation=user.organisation_id))


class SavedReport(models.Model):
    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    owner = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=80)
    shared = models.BooleanField(default=False)
    # The report's name in the catalogue, and its URL parameters.
    report = models.CharField(max_length=40)
    parameters = models.JSONField()

    objects = SavedReportQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["owner", "name"], name="saved_report_identity")]

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.report], query=self.parameters)
