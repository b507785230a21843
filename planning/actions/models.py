"""The action, and the queries that find those which are open or due."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, ClassVar, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from participants.models import Role, User
from participants.models.user import username_key
from planning.actions.choices import ActionOutcome, Origin
from planning.actions.value_types import Deadline, RecordId, Word
from planning.condition.value_types import Figure
from population.models import Unit, UnitRecord
from population.models.unit_record import MatchTest, UnitRecordQuerySet, Values
from records import fields
from records.exceptions import Problem
from records.items import Heading, ModelLayout
from records.value_types import Name, Text

if TYPE_CHECKING:
    from population.dossier import Dossier

# An action is due from this many days before its date.
NOTICE_DAYS = 7
# Matches the rows of `for_list` that have no active member.
NOBODYS = Q(has_owner=False)


class ActionQuerySet(UnitRecordQuerySet["Action"]):
    def for_list(self, user: User) -> Self:
        """The open actions come first, the most urgent on top. Then come the closed ones, the latest on top."""
        owner = User.objects.filter(username=OuterRef("assigned_to"), organisation=OuterRef("unit__utility"))
        rows = super().for_list(user).select_related("unit__position__installation")
        rows = rows.annotate(has_owner=Exists(owner.filter(is_active=True)))
        return rows.order_by("withdrawn", models.F("closed").desc(nulls_first=True), "last_day", "pk")

    def open(self) -> Self:
        return self.live().filter(outcome=None)

    def due(self) -> Self:
        return self.open().filter(last_day__lte=timezone.localdate() + timedelta(NOTICE_DAYS))

    def of(self, user: User) -> Self:
        """Narrow `for_list` to a user's own. A manager also has those of nobody, or of a member who has left."""
        return self.filter(Q(assigned_to=user.username) | (NOBODYS if user.role == Role.MANAGER else Q()))


class WordField(fields.ChoiceField):
    read_as = Word


class DeadlineField(fields.DateField):
    def __init__(self, verbose_name: str, **options: object) -> None:
        super().__init__(verbose_name, **options)
        self.value_type = Deadline()


class Action(UnitRecord):
    """Something to do about a unit. Manufacturers never see actions, even if the owner shares details."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="actions")

    what = fields.TextField("What", Name(300), required=True, help_text="Such as “Take another oil sample”.")
    # A username and not a link, so that a file can carry it, and it outlasts the membership.
    assigned_to = fields.TextField("Who", Text(150), help_text="A member of the utility.")
    due = DeadlineField("By when", required=True, help_text="A day, or a month for the end of that month.")
    opened = fields.DateField("Opened", required=True)

    outcome = WordField("Outcome", choices=ActionOutcome, help_text="Empty while the action is open.")
    closed = fields.DateField("Closed")
    result = fields.TextField("What was found or done", Text(1000, lines=True))

    origin = WordField("Started from", choices=Origin)
    origin_record = fields.TextField("Its record", RecordId(), help_text="The ID of the sample, Form 2 or FMEA row.")
    family_outages = fields.NumberField(
        "The family’s forced outages", Figure(0, 1_000_000), help_text="How many it had when the action was opened."
    )

    # The last day of `due`.
    last_day = models.DateField(null=True, blank=True)

    date_item = "opened"
    layout = ModelLayout(
        Heading("What to do", "what"), Heading("How it ended", "outcome"), Heading("Where it came from", "origin")
    )
    objects: ClassVar = ActionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"the action “{self.what}”"

    @property
    def is_open(self) -> bool:
        return self.outcome is None and not self.withdrawn

    @property
    def is_overdue(self) -> bool:
        return self.is_open and self.last_day is not None and self.last_day < timezone.localdate()

    @classmethod
    def can_keep(cls, name: str) -> bool:
        """An action with a cell that cannot be read is refused: it could look open, or never come due."""
        return False

    @classmethod
    def match_tests(cls, values: Values, siblings: Sequence[Values]) -> list[MatchTest]:
        """A row names an action by the day it was opened and by what is to be done."""
        same_date = super().match_tests(values, siblings)[0]
        what = values.get("what", "").casefold()
        return [lambda record: same_date(record) and what in ("", record.what.casefold())]

    def set_derived_fields(self) -> None:
        if self.due:
            year = self.due.year
            month = self.due.month or 12
            self.last_day = date(year, month, self.due.day or monthrange(year, month)[1])

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        if self.outcome and not self.closed:
            yield Problem(self, "closed", "Give the day on which it was closed.")
        if self.closed and not self.outcome:
            yield Problem(self, "outcome", "Say how it ended. To keep it open, empty the day on which it was closed.")
        for name in ("due", "closed"):
            if (when := getattr(self, name)) and self.opened and when.is_before(self.opened):
                yield Problem(self, name, f"This is before the action was opened, on {self.opened}.")

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        if (edit := dossier.edits.get(self.uid)) is None:
            return
        same = self.match_tests({"opened": self.opened, "what": self.what}, [])[0]
        for other in filter(same, dossier.others(self)):
            yield Problem(self, "what", f"The unit already has this action, opened on {other.opened}.", other)
        # A closed action may name anyone, so that a file of past work loads.
        if self.is_open and self.assigned_to not in ("", edit.before.get("assigned_to")):
            yield from self._check_member()

    def _check_member(self) -> Iterator[Problem]:
        names = User.objects.filter(organisation=self.unit.utility_id).values_list("username", flat=True)
        if self.assigned_to not in names:
            alike = [name for name in names if username_key(name) == username_key(self.assigned_to)]
            remedy = f"Write “{alike[0]}”." if alike else "Give a member’s username, or leave this empty."
            yield Problem(self, "assigned_to", f"The utility has no member “{self.assigned_to}”. {remedy}")
