from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from django.db import models

from participants.fields import PartialDateField, in_order
from population.counting.facts import Pause
from population.layouts import DEENERGIZATION
from population.models.unit import Unit
from population.models.unit_record import UnitRecord, UnitRecordQuerySet
from records.models import text
from records.problems import Problem

if TYPE_CHECKING:
    from population.dossier import Dossier


class Deenergization(UnitRecord):
    """Time switched off for any reason but a failure, whose outage days are on its Form 2."""

    layout = DEENERGIZATION

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="deenergizations")
    deenergized = PartialDateField()
    reenergized = PartialDateField(null=True)
    note = text()

    objects = UnitRecordQuerySet.as_manager()

    class Meta:
        verbose_name = "de-energization"
        constraints = [
            models.UniqueConstraint(
                fields=["unit", "deenergized"], condition=models.Q(withdrawn=False), name="deenergization_identity"
            ),
            models.CheckConstraint(condition=in_order("deenergized", "reenergized"), name="deenergization_in_order"),
        ]

    def __str__(self) -> str:
        return f"the de-energization of {self.deenergized}"

    def fact(self) -> Pause:
        return Pause(self.deenergized, self.reenergized)

    def problems(self, today: date) -> Iterator[Problem]:
        yield from super().problems(today)
        if self.deenergized and self.reenergized and self.reenergized.is_before(self.deenergized):
            yield Problem(self, "reenergized", f"This is before it was de-energized, {self.deenergized}.")

    def clashes(self, dossier: "Dossier") -> Iterator[Problem]:
        for other in dossier.others(self):
            if self.deenergized.matches(other.deenergized):
                message = (
                    f"The unit already has a de-energization from {other.deenergized}. If these are two, give days."
                )
                yield Problem(self, "deenergized", message, other)

    def doubts(self, dossier: "Dossier") -> Iterator[Problem]:
        first = next((each.in_service for each in dossier.installations if each.in_service), None)
        if first and self.deenergized.is_before(first):
            message = f"The de-energization of {self.deenergized} begins before the unit was first in service, {first}."
            yield Problem(self, "deenergized", message)
