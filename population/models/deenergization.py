from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, ClassVar, Self

from django.db import models

from core.fields import in_order
from participants.models import User
from participants.visibility import if_shared
from population.counting.facts import Pause
from population.models.unit import Unit
from population.models.unit_record import SharedRecordQuerySet, UnitRecord
from records import fields
from records.exceptions import Problem
from records.items import Heading, ModelLayout
from records.value_types import Text, TimeOfDay

if TYPE_CHECKING:
    from population.dossier import Dossier


class DeenergizationQuerySet(SharedRecordQuerySet["Deenergization"]):
    def for_list(self, user: User) -> Self:
        rows = super().for_list(user)
        return rows.annotate(shown_note=if_shared(user, "note", "unit__utility"))


class Deenergization(UnitRecord):
    """Time switched off for any reason but a failure.

    A failure's outage days are on its Form 2.
    """

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="deenergizations")
    deenergized = fields.DateField("De-energized", required=True, null=True)
    deenergized_time = fields.TextField(
        "Time of day", TimeOfDay(), help_text="Only to tell two of one day apart, such as 14:30."
    )
    reenergized = fields.DateField("Re-energized", help_text="Leave this empty while it is still off.")
    note = fields.TextField("Note", Text(200), private=True, help_text="Why it was off.")

    date_item = "deenergized"
    time_item = "deenergized_time"
    layout = ModelLayout(
        Heading(
            "De-energization", "deenergized", "Time off that lasts more than three months does not count as service."
        )
    )
    objects: ClassVar = DeenergizationQuerySet.as_manager()

    class Meta:
        verbose_name = "de-energization"
        constraints = [
            models.UniqueConstraint(
                fields=["unit", "deenergized", "deenergized_time"],
                condition=models.Q(withdrawn=False),
                name="deenergization_identity",
            ),
            models.CheckConstraint(condition=in_order("deenergized", "reenergized"), name="deenergization_in_order"),
        ]

    def fact(self) -> Pause | None:
        return Pause(self.deenergized, self.reenergized) if self.deenergized else None

    def kept_that_decides(self) -> list[str]:
        return [name for name in ("deenergized", "reenergized") if name in self.kept]

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        if self.deenergized and self.reenergized and self.reenergized.is_before(self.deenergized):
            yield Problem(self, "reenergized", f"This is before it was de-energized, {self.deenergized}.")

    def same_date_message(self, other: Self) -> str:
        when = other.deenergized or "that date"
        return f"The unit already has a de-energization from {when}. If these are two, give days or times."

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        first = next((stay.in_service for stay in dossier.installations if stay.in_service), None)
        if first and self.deenergized and self.deenergized.is_before(first):
            message = f"The de-energization of {self.deenergized} begins before the unit was first in service, {first}."
            yield Problem(self, "deenergized", message)
