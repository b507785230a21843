"""What a unit's samples add up to, stored so that lists are quick, and what the engineer decided about it."""

from django.db import models
from django.utils import timezone

from core.fields import PartialDateField
from lifestats.duval import FAULTS
from planning.condition.choices import Condition
from planning.condition.models import Assessment
from planning.oil.models.sample import OilSample
from population.models import Unit
from population.models.unit_record import UnitRecordQuerySet


class OilStanding(models.Model):
    """A unit's oil as of its latest samples. Only a unit with a main-tank sample has one.

    `planning.oil.standings` writes it, in the transaction that changes the samples, the limits or the unit's age.
    """

    unit = models.OneToOneField(Unit, models.CASCADE, primary_key=True, related_name="oil_standing")
    # The date from which its age is counted.
    born = PartialDateField(null=True)
    # The latest sample with gases or furans, or else the latest. A proposed colour is accepted in its name.
    sample = models.ForeignKey(OilSample, models.CASCADE, related_name="+")
    # The date of the sample that gave the status, or else of `sample`.
    sampled = PartialDateField()
    # None without gases, or for another fluid than mineral oil.
    status = models.PositiveSmallIntegerField(null=True)
    previous_status = models.PositiveSmallIntegerField(null=True)
    # Each limit that is passed, in words, and then what the reader should know besides.
    reasons = models.JSONField(default=list)
    remarks = models.JSONField(default=list)
    fault = models.CharField(max_length=2, blank=True)
    dp = models.FloatField(null=True)
    colour = models.PositiveSmallIntegerField(null=True, choices=Condition)
    # Whether any limit is passed, and whether a gas is rising too fast or the status rose with the latest sample.
    watched = models.BooleanField(default=False)
    worsening = models.BooleanField(default=False)
    # The highest level of a gas, as a multiple of its limit in Table 2.
    times_limit = models.FloatField(default=0)
    # When the next sample is due.
    due = models.DateField()

    # When it last got worse, and the results that were beyond their limits then. See `standings.is_worse`.
    worse_at = models.DateTimeField(null=True)
    worse_results = models.JSONField(default=dict)
    # The last file that changed its samples, and its status and colour before that file.
    batch = models.UUIDField(null=True)
    filename = models.TextField(blank=True)
    loaded_at = models.DateTimeField(null=True)
    status_before = models.PositiveSmallIntegerField(null=True)
    colour_before = models.PositiveSmallIntegerField(null=True, choices=Condition)

    objects = UnitRecordQuerySet.as_manager()

    @property
    def colour_name(self) -> str | None:
        return Condition(self.colour).name.lower() if self.colour else None

    @property
    def proposal(self) -> str:
        """Names the sample and the colour that a page shows, so that no other is accepted in their place."""
        return f"{self.sample.uid}:{self.colour_name}"

    @property
    def fault_name(self) -> str:
        return FAULTS.get(self.fault, "")

    @property
    def fault_phrase(self) -> str:
        """The fault's name as it stands in a sentence."""
        if self.fault.startswith("T"):
            return f"a {self.fault_name}"
        return self.fault_name


class ColourDecision(models.Model):
    """Says that an assessment accepted or overrode the colour that a sample proposed."""

    sample = models.ForeignKey(OilSample, models.CASCADE, related_name="decisions")
    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="+")
    proposed = models.PositiveSmallIntegerField(choices=Condition)
    made = models.DateTimeField(default=timezone.now)
