from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.urls import reverse

from core.fields import in_order
from outage_log.choices import REPORTED, Verdict
from outage_log.models.rule import Rule
from outage_log.references import may_be_one_event
from outage_log.review import follow_edits
from outage_log.suggestions import is_planned, says_scrapped
from participants.models import User
from population import presence
from population.counting import clock
from population.counting.belonging import is_outside
from population.counting.facts import Logged
from population.models import Unit, UnitRecord
from population.models.unit_record import MatchTest, UnitRecordQuerySet, Values
from records import fields
from records.exceptions import Problem
from records.items import Heading, ModelLayout
from records.value_types import Number, Text, TimeOfDay
from tabular.partial_date import PartialDate

if TYPE_CHECKING:
    from failures.models import Failure
    from population.dossier import Dossier

HOUR = timedelta(hours=1)
MOMENTS = ("start", "start_time", "end", "end_time")
# Two entries of a unit that agree in all of these are one entry.
IDENTITY = (*MOMENTS, "reference", "cause")
CROSSES_MIDNIGHT = Q(end__gt=F("start"))
WORDING = Text(500)
NOT_IN_SERVICE = (
    "By the register, this unit was not in service on {when}, so a failure then stays out of the rate. Check the "
    "date. If an earlier unit stood there, add it under Earlier units. If a later one did, add that to the register."
)


class Form2Link(Text):
    """The id of a Form 2."""

    def show(self, written: str) -> str:
        return written[:8]


class LoggedOutageQuerySet(UnitRecordQuerySet["LoggedOutage"]):
    def for_list(self, user: User) -> Self:
        return super().for_list(user).order_by("-start", "-start_time", "pk")

    def unreviewed(self) -> Self:
        return self.live().filter(verdict=None)

    def without_end(self) -> Self:
        """The entries with no end, of units that still count as in service."""
        return self.live().filter(presence.in_service(self.model), end=None).exclude(verdict=Verdict.DEFECT)


class LoggedOutage(UnitRecord):
    """One entry of a utility's outage log. It is no failure until it gets that verdict (counting rule 14)."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+", db_index=False)

    start = fields.DateField("Start", required=True, help_text="The day that the unit went out.")
    start_time = fields.TextField("Start time", TimeOfDay(), help_text="On the local clock, such as 14:30.")
    end = fields.DateField("End", help_text="The day that it came back. Leave this empty while it is still out.")
    end_time = fields.TextField("End time", TimeOfDay())
    duration = fields.NumberField(
        "Duration", Number(0, 480_000, "hours"), help_text="In place of the end: hours, or such as 45 min or 3 d."
    )

    kind = fields.TextField("Outage type", WORDING, help_text="As your log has it, such as Forced or Planned.")
    component = fields.TextField("Component", WORDING)
    cause = fields.TextField("Cause", WORDING)
    action = fields.TextField("Action taken", WORDING)
    reference = fields.TextField("Reference", Text(60), help_text="Your own event number.")
    details = fields.TextField("Details", Text(10_000, lines=True))

    verdict = fields.ChoiceField("Verdict", choices=Verdict, help_text="Empty while the entry waits for review.")
    decided_by = fields.TextField("Decided by the rule", Text(1200))
    form2 = fields.TextField("Form 2", Form2Link(36))

    # True if the log made that Form 2, and so may withdraw it. While it is withdrawn, the link to it stays.
    made_form2 = models.BooleanField(default=False)
    # The tick of its start, and whether its outage type says that it was planned.
    at = models.BigIntegerField(default=0)
    planned = models.BooleanField(default=False)

    # Set these beside a verdict, before the save: the rule that gives it, and the Form 2 or other entry to join.
    ruled_by: Rule | None = None
    joins: "Failure | LoggedOutage | None" = None

    date_item = "start"
    time_item = "start_time"
    numerous = True
    layout = ModelLayout(
        Heading("When", "start", "Time off that lasts more than three months does not count as service."),
        Heading("In the log’s words", "kind"),
        Heading("Review", "verdict"),
    )
    objects: ClassVar = LoggedOutageQuerySet.as_manager()

    class Meta:
        verbose_name = "log entry"
        verbose_name_plural = "log entries"
        indexes = [
            models.Index(fields=["unit", "start"], name="log_of_unit"),
            models.Index(fields=["unit", "end"], condition=CROSSES_MIDNIGHT, name="log_overnight"),
            models.Index(fields=["-start", "-start_time", "id", "withdrawn", "verdict", "unit"], name="log_list"),
            models.Index(
                fields=["unit", "at", "planned", "withdrawn", "verdict"], condition=Q(verdict=None), name="log_waiting"
            ),
            models.Index(fields=["unit"], condition=Q(end=None), name="log_without_end"),
        ]
        constraints = [models.CheckConstraint(condition=in_order("start", "end"), name="loggedoutage_in_order")]

    def __str__(self) -> str:
        return f"the log entry {self.reference or 'of ' + self.shown_start}"

    def get_absolute_url(self) -> str:
        return reverse("loggedoutage", args=[self.uid])

    @property
    def began(self) -> datetime:
        return moment(self.start, self.start_time)

    @property
    def ended(self) -> datetime | None:
        return _ending(self.began, self.end, self.end_time) if self.end else None

    @property
    def shown_start(self) -> str:
        return f"{self.start} {self.start_time}".strip()

    @property
    def shown_end(self) -> str:
        return f"{self.end or ''} {self.end_time}".strip()

    @property
    def shown_duration(self) -> str:
        if (hours := self.duration) is None:
            return ""
        if not (hours or self.end_time):
            return "under a day"
        if hours < 1.5:
            return f"{hours * 60:.0f} min"
        if hours < 48:
            return f"{hours:.1f} h"
        return f"{hours / 24:,.0f} days"

    @property
    def is_reported(self) -> bool:
        """Whether its verdict calls for a Form 2."""
        return not self.withdrawn and self.verdict in REPORTED.values()

    @property
    def identity(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in IDENTITY)

    def repeats(self, other: "LoggedOutage") -> bool:
        """Whether the two are one outage, whatever their references: a unit cannot go out twice at one moment.

        With no time of day, that is certain only if both lasted into a later day.
        """
        if other is self or not other.is_reported or (self.start, self.start_time) != (other.start, other.start_time):
            return False
        return bool(self.start_time) or all(entry.end and entry.end != entry.start for entry in (self, other))

    def assign(self, values: Mapping[str, Any]) -> None:
        """Keep the end and the duration in step. The end wins, unless only the duration is given or changed."""
        moments = self.identity[: len(MOMENTS)]
        duration = self.duration
        super().assign(values)
        moved = moments != self.identity[: len(MOMENTS)]
        given = values.get("duration")
        if not self.start or not (moved or "duration" in values):
            return
        if given is not None and self.layout["duration"].value_type.problem(given, date.max):
            return
        fresh = given is not None and given != duration
        if given is not None and (values.get("end") is None or (fresh and not moved)):
            ended = self.began + timedelta(seconds=round(given * 3600))
            self.end = PartialDate.of(ended.date())
            timed = self.start_time or ended.time() != time()
            clock_format = "%H:%M:%S" if ended.second else "%H:%M"
            self.end_time = ended.strftime(clock_format) if timed else ""
        elif self.ended is None:
            self.duration = None
            self.end_time = ""
        elif not (given is not None and (fresh or not moved) and may_last(self.began, self.ended, given)):
            self.duration = round(max(self.ended - self.began, timedelta()) / HOUR, 6)

    def set_derived_fields(self) -> None:
        self.at = clock.tick(self.start) if self.start else 0
        self.planned = is_planned(self.kind)

    @classmethod
    def can_keep(cls, name: str) -> bool:
        return name not in ("decided_by", "form2") and super().can_keep(name)

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        coarse = [name for name in ("start", "end") if (when := getattr(self, name)) and not when.day]
        for name in coarse:
            yield Problem(self, name, "Give the day. For time off known only by its months, record a de-energization.")
        if self.start and self.end and not coarse and (self.end.is_before(self.start) or self.ended < self.began):  # type: ignore[operator]
            yield Problem(self, "end", f"This is before the start, {self.shown_start}.")

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        return self.before_manufacture("start")

    @classmethod
    def conflicts_among(cls, dossier: "Dossier") -> Iterator[Problem]:
        """Refuse a second copy of an entry."""
        edits = [edit for edit in dossier.edits.values() if isinstance(edit.record, cls)]
        entering = [
            edit.record
            for edit in edits
            if not edit.record.withdrawn
            and (edit.is_new or edit.was_withdrawn or dossier.changed(edit.record, *IDENTITY))
        ]
        if entering:
            dossier.read_some(cls, Q(start__in=[added.start for added in entering]))  # type: ignore[attr-defined]
            live = [record for record in dossier.live_loaded() if isinstance(record, cls)]
            first: dict[object, LoggedOutage] = {}
            for entry in sorted(live, key=lambda record: record.uid in dossier.edits):
                if (other := first.setdefault(entry.identity, entry)) is not entry:
                    yield Problem(entry, "start", "This entry is already in the log.", other)

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        if self.start and self.end is None and self.verdict != Verdict.DEFECT and not self._left_service(dossier):
            message = f"The outage from {self.start} has no end, so no time is deducted. Is the unit still out?"
            yield Problem(self, "end", message)
        # After a verdict of failure, its Form 2 has this warning.
        may_count = self.start and self.verdict is None and not is_planned(self.kind)
        if may_count and is_outside(self.start, dossier.ledger.stays):
            yield Problem(self, "start", NOT_IN_SERVICE.format(when=self.start))

    def _left_service(self, dossier: "Dossier") -> bool:
        """Whether the unit's service ended with this outage, or will once the entry is found to be a failure."""
        if self.verdict is None and says_scrapped(self.action):
            return True
        return any(end and end.matches(self.start) for end in dossier.ledger.ends.values())

    def read_only_items(self, dossier: "Dossier") -> dict[str, str]:
        return dict.fromkeys(("decided_by", "form2"), "This follows from the verdict.")

    @classmethod
    def follow_edits(cls, dossier: "Dossier") -> None:
        follow_edits(cls, dossier)

    @classmethod
    def match_tests(cls, values: Values, siblings: Sequence[Values]) -> list[MatchTest]:
        """A row names an entry by its reference, or else by the day and time of its start."""
        reference = (values.get("reference") or "").casefold()
        time_of_day = values.get("start_time") or ""

        def same_start(entry: LoggedOutage) -> bool:
            return entry.start == values.get("start") and entry.may_be_at(time_of_day)

        def exact(entry: LoggedOutage) -> bool:
            return same_start(entry) and entry.reference.casefold() == reference

        def moved(entry: LoggedOutage) -> bool:
            """One event number may stand on several entries, and then it does not say which is meant."""
            if not reference or entry.reference.casefold() != reference:
                return False
            if not may_be_one_event(entry.start, values.get("start")):
                return False
            return sum((row.get("reference") or "").casefold() == reference for row in siblings) <= 1

        return [exact, moved, lambda entry: same_start(entry) and not (reference and entry.reference)]

    def fact(self) -> Logged | None:
        if not (self.start and (ended := self.ended)):
            return None
        return Logged(self.began, ended, self.form2 if self.is_reported else "")

    @classmethod
    def stored_facts(cls, unit_ids: Collection[int]) -> Iterator[tuple[int, int, Logged]]:
        """Read the entries that are part of a Form 2, and those of the days on which an overnight entry starts or ends.

        No other entry can belong to a run of a day or more.
        """
        live = cls._base_manager.filter(withdrawn=False)
        reported = REPORTED.values()
        crossing = live.filter(CROSSES_MIDNIGHT, unit=OuterRef("unit"))
        starts, ends = (Exists(crossing.filter(**{edge: OuterRef("start")})) for edge in ("start", "end"))
        rows = live.filter(Q(verdict__in=reported) | starts | ends, unit__in=list(unit_ids)).exclude(end=None)
        for row in rows.values_list("unit", "pk", "verdict", "form2", *MOMENTS, named=True):
            began = moment(row.start, row.start_time)
            report = row.form2 if row.verdict in reported else ""
            yield row.unit, row.pk, Logged(began, _ending(began, row.end, row.end_time), report)

    def withdrawal_notice(self, dossier: "Dossier") -> str | None:
        stays = self.verdict in REPORTED.values() and not self.made_form2
        return "Its Form 2 was entered by other means, so that stays on record." if stays else None


def moment(day: PartialDate, time_of_day: str) -> datetime:
    return datetime.combine(day.first_day, time.fromisoformat(time_of_day or "00:00"))


def may_last(began: datetime, ended: datetime, hours: float) -> bool:
    """Whether two moments are this far apart, to a minute. The clocks may have changed by an hour between them."""
    return any(abs((ended - began) / HOUR + shift - hours) < 1 / 59 for shift in (0, -1, 1))


def _ending(began: datetime, day: PartialDate, time_of_day: str) -> datetime:
    """With no time of day, an entry ends as early on its last day as it can."""
    ended = moment(day, time_of_day)
    return ended if time_of_day else max(ended, began)
