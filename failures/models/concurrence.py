from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar

from django.db import models

from failures.choices import Answer, Cause
from participants.mail import notify, who_acts_for
from participants.models import Organisation, User
from population.models import UnitRecord
from population.models.unit_record import SharedRecordQuerySet
from records import fields
from records.exceptions import Problem
from records.items import Heading, ModelLayout
from records.models import Tick
from records.storage import Edit
from records.value_types import Text

if TYPE_CHECKING:
    from population.dossier import Dossier


class ConcurrenceQuerySet(SharedRecordQuerySet["Concurrence"]):
    maker_path = "maker"

    def shown_to_makers(self) -> models.Q:
        return super().shown_to_makers() & models.Q(failure__withdrawn=False, unit__manufacturer=models.F("maker"))

    def current(self) -> "ConcurrenceQuerySet":
        return self.live().filter(failure__withdrawn=False)


class Concurrence(UnitRecord):
    """A utility's invitation to the maker to agree on a failure's causes, and the answer (5.3.6, 8.2)."""

    failure = models.ForeignKey("failures.Failure", models.PROTECT, related_name="concurrences")
    maker = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    answer = fields.ChoiceField("Answer", choices=Answer, required=True)
    invitation = fields.TextField(
        "Note to the manufacturer",
        Text(2000, lines=True),
        help_text="The manufacturer sees this, whether or not you share details.",
    )
    causes = fields.MultipleChoiceField("Causes in the manufacturer’s view", choices=Cause)
    causes_other = fields.OtherField(causes, private=False)
    comment = fields.TextField("Manufacturer’s comment", Text(20_000, lines=True))
    noted = fields.FlagField("The utility keeps its own causes")

    layout = ModelLayout(Heading("The manufacturer’s view", "answer"))
    objects: ClassVar = ConcurrenceQuerySet.as_manager()

    class Meta:
        verbose_name = "concurrence"
        constraints = [
            models.UniqueConstraint(fields=["failure"], condition=models.Q(withdrawn=False), name="one_concurrence"),
        ]

    def __str__(self) -> str:
        return "the invitation to the manufacturer"

    def get_absolute_url(self) -> str:
        return f"{self.failure.get_absolute_url()}#concurrence"

    @property
    def waiting(self) -> bool:
        return self.answer == Answer.WAITING

    @property
    def disputed(self) -> bool:
        return self.answer == Answer.DISPUTES

    def may_be_saved_by(self, user: User) -> bool:
        return super().may_be_saved_by(user) or (user.at_maker and user.organisation_id == self.maker_id)

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        if self.disputed and not self.causes:
            yield Problem(self, "causes", "To dispute, tick at least one cause. “Unknown” is one.")
        if self.disputed and not self.comment:
            yield Problem(self, "comment", "To dispute, say why.")

    def apply_implied_edits(self, dossier: "Dossier") -> None:
        """Item 16 follows the answer, and an answer holds only for the causes that it was given on."""
        failure: Any = dossier.find(self.failure.uid)
        if self.maker_id != dossier.unit.manufacturer_id or not failure.causes:
            dossier.set_withdrawn(self, True)
        elif dossier.changed(failure, "causes", "causes_other"):
            dossier.put(self, {"answer": Answer.WAITING, "noted": False})
        agreed = None if self.waiting or self.withdrawn else self.answer
        if failure.agreed != agreed:
            dossier.put(failure, {"agreed": agreed})

    def after_save(self, edit: Edit) -> None:
        if self.withdrawn or edit.before.get("answer") == str(int(self.answer)):
            return
        if self.waiting:
            text = "A utility invites you to agree with or dispute the causes of a failure."
            notify(who_acts_for(self.maker), "Your view on a failure is invited", text, self.get_absolute_url())
        else:
            subject = f"The manufacturer {'disputes' if self.disputed else 'agrees with'} the causes of a failure"
            notify(who_acts_for(self.unit.utility), subject, f"{subject}.", self.get_absolute_url())


class ConcurrenceTick(Tick):
    record = models.ForeignKey(Concurrence, models.CASCADE, related_name="ticks", db_index=False)
