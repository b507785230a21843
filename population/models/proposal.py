"""The model of a Section I that a manufacturer proposes to a utility."""

import uuid
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet
from population.models.unit import Unit


class Outcome(models.TextChoices):
    WAITING = "waiting"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    RETRACTED = "retracted"


class ProposalQuerySet(VisibleQuerySet["Proposal"]):
    maker_path = "maker"

    def waiting(self) -> Self:
        return self.filter(outcome=Outcome.WAITING)


class Proposal(models.Model):
    """A new or changed Section I that a manufacturer offers to a buyer (6.3.2). It has no effect until accepted."""

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    maker = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    # Empty for a new unit, until it is accepted.
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="+")
    is_change = models.BooleanField()
    serial = models.TextField()
    # The proposed items, as text in the format of exported files. An empty text clears an item.
    before = models.JSONField(default=dict)
    after = models.JSONField()
    made = models.DateTimeField(default=timezone.now)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.WAITING)
    closed = models.DateTimeField(null=True)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    reply = models.TextField(blank=True)

    objects = ProposalQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def get_absolute_url(self) -> str:
        return reverse("proposal", args=[self.uid])

    @property
    def is_waiting(self) -> bool:
        return self.outcome == Outcome.WAITING
