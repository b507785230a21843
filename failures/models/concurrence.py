from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Any

from django.db import models

from failures.choices import Answer
from failures.layouts import CONCURRENCE
from participants.mail import notify, who_acts_for
from participants.models import Organisation, User
from population.models import Unit, UnitRecord
from population.models.unit_record import UnitRecordQuerySet
from records.exceptions import Problem
from records.models import Tick, Ticked, text
from records.storage import Edit

if TYPE_CHECKING:
    from population.dossier import Dossier


class ConcurrenceQuerySet(UnitRecordQuerySet["Concurrence"]):
    maker_path = "maker"

    def shown_to_makers(self) -> models.Q:
        return super().shown_to_makers() & models.Q(failure__withdrawn=False, unit__manufacturer=models.F("maker"))

    def current(self) -> "ConcurrenceQuerySet":
        return self.live().filter(failure__withdrawn=False)


class Concurrence(UnitRecord):
    """A utility's invitation to the maker to agree on a failure's causes, and the answer (5.3.6, 8.2)."""

    layout = CONCURRENCE

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+")
    failure = models.ForeignKey("failures.Failure", models.PROTECT, related_name="concurrences")
    maker = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    answer = models.PositiveSmallIntegerField()
    invitation = text()
    causes = Ticked()
    causes_other = text()
    comment = text()
    noted = models.BooleanField(default=False)

    objects = ConcurrenceQuerySet.as_manager()

    class Meta:
        verbose_name = "concurrence"
        constraints = [
            models.UniqueConstraint(fields=["failure"], condition=models.Q(withdrawn=False), name="one_concurrence"),
            *CONCURRENCE.constraints("concurrence"),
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
