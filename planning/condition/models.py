from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, ClassVar, Self

from django.db import models
from django.urls import reverse

from participants.models import User
from planning.condition.choices import ASPECTS, Condition, Stress
from planning.condition.epri_defaults import PUBLISHED
from planning.condition.layouts import FAILURE_HELP, PARAMETERS
from planning.condition.value_types import PRICE, Colour, Figure
from planning.parameters import UtilityParameters
from population.counting import clock
from population.models import Unit, UnitRecord
from population.models.unit_record import UnitRecordQuerySet
from records import fields
from records.exceptions import Problem
from records.items import Heading, ModelLayout
from records.value_types import Text

if TYPE_CHECKING:
    from population.dossier import Dossier

PLACE = Figure(1, 1_000_000)
DEFAULTS = PUBLISHED | {f"{name}_weight": 1.0 for name in ASPECTS} | {"test_strength": 1.0}


class AssessmentQuerySet(UnitRecordQuerySet["Assessment"]):
    def for_list(self, user: User) -> Self:
        return super().for_list(user).order_by("-at", "pk")


class ColourField(fields.ChoiceField):
    read_as = Colour


class Assessment(UnitRecord):
    """What was found or decided about a unit on one date.

    Manufacturers never see assessments, even if the owner shares details.
    """

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="assessments")

    assessed = fields.DateField("Assessment date", required=True, help_text="When it was tested or reviewed.")
    condition = ColourField(
        "Condition",
        choices=Condition,
        help_text="Green: normal. Blue: keep watching. Yellow: a minor deviation. Red: a serious one.",
    )
    note = fields.TextField("Note", Text(500), help_text="Which tests, and what they showed.")

    environment = fields.ChoiceField(
        "Environment",
        choices=Stress,
        help_text="Severe: very humid, hot, cold, salty or polluted, or loaded near or over its rating.",
    )
    utilization = fields.ChoiceField(
        "Utilization", choices=Stress, help_text="Severe: often cycled, with frequent tap changes."
    )

    consequence = fields.NumberField("Cost of a failure", PRICE, help_text=FAILURE_HELP)
    replacement_cost = fields.NumberField("Cost of a replacement", PRICE, help_text="Planned, and installed.")
    importance = fields.NumberField("Importance", Figure(1, 10), help_text="From 1 to 10, the most important.")

    axial_force = fields.NumberField(ASPECTS["axial_force"], PLACE)
    radial_force = fields.NumberField(ASPECTS["radial_force"], PLACE)
    brittle_paper = fields.NumberField(ASPECTS["brittle_paper"], PLACE)
    core_heating = fields.NumberField(ASPECTS["core_heating"], PLACE)
    insulation_ageing = fields.NumberField(ASPECTS["insulation_ageing"], PLACE)
    electrical = fields.NumberField(ASPECTS["electrical"], PLACE)
    short_overload = fields.NumberField(ASPECTS["short_overload"], PLACE)
    long_overload = fields.NumberField(ASPECTS["long_overload"], PLACE)

    # The date in the ledger's ticks.
    at = models.BigIntegerField(default=0)

    date_item = "assessed"
    layout = ModelLayout(
        Heading(
            "Condition", "assessed", "Fill in what you know. An empty item keeps its value from an earlier assessment."
        ),
        Heading("Stresses", "environment"),
        Heading("What is at stake", "consequence", "Where a cost is empty, your utility’s figure is used."),
        Heading(
            "Ranking aspects", "axial_force", "Its place among your units: 1 is the worst. Units may share a place."
        ),
    )
    objects: ClassVar = AssessmentQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["unit", "assessed"], condition=models.Q(withdrawn=False), name="assessment_identity"
            ),
        ]

    def get_absolute_url(self) -> str:
        return f"{self.unit.get_absolute_url()}#risk"

    def set_derived_fields(self) -> None:
        self.at = clock.tick(self.assessed) if self.assessed else 0

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        if not (self.note or self.kept) and all(getattr(self, name) is None for name in FINDINGS):
            yield Problem(self, "condition", "Give the condition, or at least one other item.")

    def same_date_message(self, other: Self) -> str:
        return f"The unit already has an assessment of {other.assessed}. Edit that one, or give another day."

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        if (made := self.unit.manufactured) and self.assessed.is_before(made):
            yield Problem(self, "assessed", f"The assessment of {self.assessed} is before the unit was made, {made}.")


# The items whose latest value holds until another is given.
FINDINGS = tuple(item.name for item in Assessment.layout if item.name not in ("assessed", "note"))


class Parameters(UtilityParameters):
    """The parameters that one utility has changed from the published model."""

    layout = PARAMETERS
    defaults = DEFAULTS

    class Meta:
        verbose_name = "risk parameters"
        verbose_name_plural = "risk parameters"

    def get_absolute_url(self) -> str:
        return reverse("risk_parameters", args=[self.utility.uid])
