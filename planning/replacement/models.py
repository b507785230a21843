"""A replacement plan, and its pinned and excluded units. The schedule is not stored: it follows from the records."""

from collections.abc import Iterable
from typing import Any, ClassVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from participants.history import HistoryEntry
from participants.models import Change
from population.models import Unit
from records.versioned.models import TrackedModel, UtilityRecord, UtilityRecordQuerySet

MAX_BUDGET = 10**14
MAX_UNITS = 10_000
EXCLUDED = "Excluded"


class Aim(models.IntegerChoices):
    FAILURES = 1, "Fewest failures"
    COST = 2, "Lowest cost of failures"


class Plan(UtilityRecord):
    """The yearly limits within which units are chosen for replacement."""

    noun = "plan"
    permission_denied_message = "Only the utility’s engineers and managers change its replacement plans."

    name = models.CharField("Name", max_length=80)
    budget = models.FloatField(
        "Budget a year", null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(MAX_BUDGET)]
    )
    units = models.IntegerField(
        "Units a year", null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(MAX_UNITS)]
    )
    aim = models.PositiveSmallIntegerField("Aim", choices=Aim, default=Aim.FAILURES)

    objects: ClassVar[Any] = UtilityRecordQuerySet.as_manager()

    class Meta:
        verbose_name = "replacement plan"
        ordering = ["name", "pk"]
        constraints = [
            models.CheckConstraint(condition=~models.Q(budget=None, units=None), name="replacement_has_a_limit"),
            models.CheckConstraint(condition=models.Q(budget__range=(1, MAX_BUDGET)), name="replacement_budget_range"),
            models.CheckConstraint(condition=models.Q(units__range=(1, MAX_UNITS)), name="replacement_units_range"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("replacement_plan", args=[self.uid])

    def conflicts(self) -> dict[str, str]:
        others = Plan.objects.live().filter(utility=self.utility, name__iexact=self.name).exclude(pk=self.pk)
        return {"name": "There is already a plan of this name."} if others.exists() else {}

    def restore_error(self) -> str:
        return "another plan now has this name. Rename one of them first." if self.conflicts() else ""

    def history_entries(self, changes: Iterable[Change]) -> list[HistoryEntry]:
        """Describe the changes for a page, including those of pins."""
        units = {pin.uid: pin.unit for pin in self.pins.select_related("unit__manufacturer")}
        entries = []
        for entry in super().history_entries(changes):
            before = entry.change.before
            after = entry.change.after
            if unit := units.get(entry.change.record):
                names = [name for name in ("decision", "reason") if name in before | after]
                differences = [(name.capitalize(), before.get(name, ""), after.get(name, "")) for name in names]
                entries.append(HistoryEntry(entry.change, f"decision on {unit}", differences))
            else:
                entries.append(entry)
        return entries


class Pin(TrackedModel):
    """A planner's decision on one unit: replace it in a given year, or never. With neither, the plan decides."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="pins", editable=False)
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+", editable=False)
    year = models.PositiveSmallIntegerField(null=True)
    excluded = models.BooleanField(default=False)
    reason = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plan", "unit"], name="replacement_one_pin_a_unit"),
            models.CheckConstraint(
                condition=models.Q(year=None) | models.Q(excluded=False), name="replacement_pinned_or_excluded"
            ),
        ]

    @property
    def decision(self) -> str:
        if self.excluded:
            return EXCLUDED
        if self.year:
            return f"Pinned to {self.year}"
        return ""

    def snapshot(self) -> dict[str, str]:
        return {name: text for name, text in (("decision", self.decision), ("reason", self.reason)) if text}
