"""The models of the pool, returns, editions and saved reports."""

import uuid
from datetime import timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from core.fields import PartialDateField
from participants.models import Organisation, User, revise
from participants.visibility import VisibleQuerySet

# How long a member's home page announces an edition.
NEW_FOR = timedelta(days=60)


class Return(models.Model):
    """A utility's confirmation that its records are complete through a month. Only the latest one applies."""

    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="returns")
    through = PartialDateField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    when = models.DateTimeField(default=timezone.now)

    objects = VisibleQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]


class Pool(models.Model):
    """The pool's own settings. There is at most one row."""

    NAME_LENGTH = 120

    name = models.CharField(max_length=NAME_LENGTH, blank=True)

    @classmethod
    def current_name(cls) -> str:
        return cls.objects.values_list("name", flat=True).first() or ""

    @classmethod
    def rename(cls, name: str) -> None:
        cls.objects.update_or_create(pk=1, defaults={"name": name})
        revise(None)


class EditionQuerySet(models.QuerySet["Edition"]):
    def visible_to(self, user: User) -> Self:
        return self.all() if user.sees_all else self.filter(withdrawn=False)

    def recent(self) -> Self:
        """Return the editions that are still news, the last published first."""
        return self.filter(withdrawn=False, published__gte=timezone.localdate() - NEW_FOR).order_by("-id")


class Edition(models.Model):
    """The pool's Examples 1 to 3 for a period, as they were published. Only `withdrawn` ever changes."""

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    first = PartialDateField()
    last = PartialDateField()
    confidence = models.FloatField()
    max_age = models.PositiveSmallIntegerField(null=True)
    # The pool's name on the day of publication.
    pool_name = models.CharField(max_length=Pool.NAME_LENGTH, blank=True, default="")
    # The voltage classes that Example 1 merges. Each band is a list of neighbouring classes, such as ["345", "500"].
    bands = models.JSONField(default=list)
    # For all participants: each example's rows and total, with the withheld figures already removed.
    tables = models.JSONField()
    # Private: each participant's share of each class and year, used to check later editions against this one.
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
        if self.first.year == self.last.year:
            return str(self.first.year)
        return f"{self.first.year} to {self.last.year}"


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
