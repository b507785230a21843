from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from django.db import models
from django.urls import reverse

from core.fields import PartialDateField
from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet
from planning.condition.epri_defaults import PUBLISHED
from planning.condition.layouts import ASPECTS, ASSESSMENT, PARAMETERS
from population.counting import clock
from population.models import Unit, UnitRecord
from population.models.unit_record import UnitRecordQuerySet
from records.exceptions import Problem
from records.models import Record, choice, number, text

if TYPE_CHECKING:
    from population.dossier import Dossier

# The items whose latest value stands until another is given.
FINDINGS = tuple(item.name for item in ASSESSMENT if item.name not in ("assessed", "note"))
DEFAULTS = PUBLISHED | {f"{name}_weight": 1.0 for name in ASPECTS}


class AssessmentQuerySet(UnitRecordQuerySet["Assessment"]):
    # Whether or not the owner shares details.
    maker_path = None  # type: ignore[assignment]

    def for_list(self, user: User) -> Self:
        return super().for_list(user).order_by("-at", "pk")


class Assessment(UnitRecord):
    """What was found or decided about a unit on one date."""

    layout = ASSESSMENT

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="assessments")
    assessed = PartialDateField()
    condition = choice()
    note = text()
    environment = choice()
    utilization = choice()
    consequence = number()
    replacement_cost = number()
    importance = number()
    axial_force = number()
    radial_force = number()
    brittle_paper = number()
    core_heating = number()
    insulation_ageing = number()
    electrical = number()
    short_overload = number()
    long_overload = number()
    # The date in the ledger's ticks.
    at = models.BigIntegerField(default=0)

    objects = AssessmentQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["unit", "assessed"], condition=models.Q(withdrawn=False), name="assessment_identity"
            ),
            *ASSESSMENT.constraints("assessment"),
        ]

    def __str__(self) -> str:
        return f"the assessment of {self.assessed}"

    def get_absolute_url(self) -> str:
        return f"{self.unit.get_absolute_url()}#risk"

    def set_derived_fields(self) -> None:
        self.at = clock.tick(self.assessed) if self.assessed else 0

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        if not self.note and all(getattr(self, name) is None for name in FINDINGS):
            yield Problem(self, "condition", "Give the condition, or at least one other item.")

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        for other in dossier.others(self):
            if self.assessed.matches(other.assessed):
                message = f"The unit already has an assessment of {other.assessed}. Edit that one, or give another day."
                yield Problem(self, "assessed", message, other)

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        if (made := self.unit.manufactured) and self.assessed.is_before(made):
            yield Problem(self, "assessed", f"The assessment of {self.assessed} is before the unit was made, {made}.")


class Parameters(Record):
    """One utility's departures from the published model."""

    layout = PARAMETERS

    utility = models.OneToOneField(Organisation, models.PROTECT, related_name="+")
    # Only the items that it has given, as written.
    given = models.JSONField(default=dict)

    objects = VisibleQuerySet.as_manager()

    class Meta:
        verbose_name = "risk parameters"
        verbose_name_plural = "risk parameters"

    def get_absolute_url(self) -> str:
        return reverse("risk_parameters", args=[self.utility.uid])

    @classmethod
    def of(cls, utility: Organisation, user: User) -> Self:
        """At version 0, and unsaved, until the utility gives one."""
        found: Any = cls.objects.visible_to(user).filter(utility=utility).first()
        return found or cls(utility=utility, version=0)

    def snapshot(self) -> dict[str, str]:
        return dict(self.given)

    @cached_property
    def values(self) -> dict[str, Any]:
        """One that is neither given nor published is missing."""
        return DEFAULTS | self.layout.read(self.given)
