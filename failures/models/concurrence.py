from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, ClassVar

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
    from failures.models.failure import Failure
    from population.dossier import Dossier

# The items of Form 2 that an answer remembers: which event it was, and the causes that the owner gave.
EVENT_ITEMS = ("failure_date", "reason")
CAUSE_ITEMS = ("causes", "causes_other")


class ConcurrenceQuerySet(SharedRecordQuerySet["Concurrence"]):
    maker_path = "maker"

    def shown_to_makers(self) -> models.Q:
        return super().shown_to_makers() & models.Q(failure__withdrawn=False, unit__manufacturer=models.F("maker"))

    def current(self) -> "ConcurrenceQuerySet":
        return self.live().filter(failure__withdrawn=False)

    def disputes_set_aside(self, user: User) -> int:
        """Count the user's disputes whose report is now withdrawn, pending, or under another manufacturer."""
        own = self.filter(maker=user.organisation_id) if user.at_maker else self.visible_to(user)
        return own.filter(answer=Answer.DISPUTES).exclude(self.shown_to_makers()).count()


class Concurrence(UnitRecord):
    """A manufacturer's answer on a failure's causes, asked for or not, or the invitation to give one (5.3.6, 8.2).

    Only the manufacturer changes what it has said. The owner's edits decide only how that stands now: see `follow`.
    """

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
    outdated = fields.FlagField("The utility has changed the causes since the answer")

    # What the manufacturer last said, and the report's items at that time, which may be private. Empty until then.
    given = models.PositiveSmallIntegerField(null=True, blank=True)
    report = models.JSONField(default=dict, blank=True)

    layout = ModelLayout(Heading("The manufacturer’s view", "answer"))
    objects: ClassVar = ConcurrenceQuerySet.as_manager()

    class Meta:
        verbose_name = "concurrence"
        constraints = [
            models.UniqueConstraint(fields=["failure"], condition=models.Q(withdrawn=False), name="one_concurrence"),
        ]

    def __str__(self) -> str:
        return "the manufacturer’s answer" if self.is_answered else "the invitation to the manufacturer"

    def get_absolute_url(self) -> str:
        return f"{self.failure.get_absolute_url()}#concurrence"

    @classmethod
    def needed_by_every_save(cls) -> bool:
        return True

    @property
    def waiting(self) -> bool:
        return self.answer == Answer.WAITING

    @property
    def disputed(self) -> bool:
        return self.answer == Answer.DISPUTES

    @property
    def is_answered(self) -> bool:
        return self.given is not None or not self.waiting

    def may_be_saved_by(self, user: User) -> bool:
        return super().may_be_saved_by(user) or (user.at_maker and user.organisation_id == self.maker_id)

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        if self.disputed and not self.causes:
            yield Problem(self, "causes", "To dispute, tick at least one cause. “Unknown” is one.")
        if self.disputed and not self.comment:
            yield Problem(self, "comment", "To dispute, say why.")

    def stands_for(self, failure: "Failure") -> bool:
        """Whether this can be in force. An answer always can, while the unit is its manufacturer's."""
        invited = bool(failure.causes) and not self.withdrawn
        return self.maker_id == failure.unit.manufacturer_id and (self.is_answered or invited)

    def follow(self, failure: "Failure", dossier: "Dossier") -> None:
        """Bring this into force, and work out how the manufacturer's last answer stands against the report.

        Other causes than those it answered ask it again. Meanwhile an agreement does not count, because it was to
        something else. A dispute does, unless the owner has adopted the manufacturer's causes.
        """
        now = {name: failure.snapshot().get(name, "") for name in (*EVENT_ITEMS, *CAUSE_ITEMS)}
        has_spoken = self.pk is None or dossier.changed(self, "answer", "comment", "outdated", *CAUSE_ITEMS)
        if has_spoken and not self.waiting:
            self.given = self.answer
            self.report = now
            if not self.disputed:
                dossier.put(self, {"causes": failure.causes, "causes_other": ""})
        if self.withdrawn:
            dossier.set_withdrawn(self, False)
        if self.given is None:
            return
        outdated = any(now[name] != self.report.get(name) for name in CAUSE_ITEMS)
        adopted = (failure.causes, failure.causes_other) == (self.causes, self.causes_other)
        answer = Answer.WAITING if outdated and (adopted or self.given == Answer.AGREES) else self.given
        if (answer, outdated) != (self.answer, self.outdated):
            dossier.put(self, {"answer": answer, "outdated": outdated, "noted": self.noted and answer == self.answer})

    def why_restore_unit(self) -> str | None:
        if self.disputed:
            return (
                "This unit was withdrawn after its manufacturer disputed a failure. Restore it, and correct it there."
            )
        return None

    def after_save(self, edit: Edit) -> None:
        now = self.snapshot()
        if self.withdrawn or all(edit.before.get(name) == now.get(name) for name in ("answer", "outdated")):
            return
        if self.waiting or self.outdated:
            text = "A utility invites you to agree with or dispute the causes of a failure."
            notify(who_acts_for(self.maker), "Your view on a failure is invited", text, self.get_absolute_url())
        else:
            subject = f"The manufacturer {'disputes' if self.disputed else 'agrees with'} the causes of a failure"
            notify(who_acts_for(self.unit.utility), subject, f"{subject}.", self.get_absolute_url())


class ConcurrenceTick(Tick):
    record = models.ForeignKey(Concurrence, models.CASCADE, related_name="ticks", db_index=False)
