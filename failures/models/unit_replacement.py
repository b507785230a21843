from typing import Self

from django.db import models
from django.urls import reverse

from failures.models.failure import Failure
from participants.visibility import VisibleQuerySet
from population.models import Installation, Unit


class UnitReplacementQuerySet(VisibleQuerySet["UnitReplacement"]):
    """Only the utility and the pool's staff see a replacement, since it names a position and another maker's unit."""

    utility_path = "old_installation__unit__utility"

    def with_units(self) -> Self:
        return self.select_related("old_installation__unit__manufacturer", "new_installation__unit__manufacturer")

    def involving(self, unit: Unit) -> Self:
        """The replacements that took this unit out or put it in, the latest first."""
        installations = Installation.objects.filter(unit=unit).values("pk")
        either = models.Q(old_installation__in=installations) | models.Q(new_installation__in=installations)
        return self.filter(either).order_by("-pk")


class UnitReplacement(models.Model):
    """One use of "Replace this unit". It ties the changed records together, to correct them or take them back.

    The dates stand in the installations alone. Its `uid` is the `batch` of its entries in the history.
    """

    uid = models.UUIDField(unique=True, editable=False)
    old_installation = models.OneToOneField(Installation, models.CASCADE, related_name="+")
    new_installation = models.OneToOneField(Installation, models.CASCADE, related_name="+")
    # The Form 2 that led to it, if any.
    failure = models.ForeignKey(Failure, models.SET_NULL, null=True, related_name="+")
    # True for a spare, and False for a unit that was entered with the replacement.
    from_stock = models.BooleanField()

    objects = UnitReplacementQuerySet.as_manager()

    def get_absolute_url(self) -> str:
        return reverse("unit_replacement", args=[self.uid])

    @property
    def old_unit(self) -> Unit:
        return self.old_installation.unit

    @property
    def new_unit(self) -> Unit:
        return self.new_installation.unit
