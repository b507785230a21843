from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Self

from django.db import models
from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.urls import reverse

from failures.choices import (
    Agreed,
    Answer,
    Cause,
    Discovered,
    Disposition,
    Location,
    Reason,
    RepairedBy,
    Result,
    WhereRepaired,
)
from failures.count_status import STATUSES, status_codes
from failures.models.concurrence import EVENT_ITEMS, Concurrence
from failures.models.event import Event
from failures.plausibility import warnings_about
from participants.models import User
from participants.visibility import if_shared
from population.counting import clock
from population.counting.facts import Exclusion, Interruption, Placement
from population.ledger_columns import Events
from population.models import Installation, Unit, UnitRecord
from population.models.unit_record import MatchTest, SharedRecordQuerySet, Values
from population.scope import Scope
from population.unit_names import UnitName, name_of_row
from records import fields
from records.exceptions import Problem
from records.extras import KEPT
from records.items import Heading, ModelLayout
from records.models import Tick
from records.value_types import Number, Text, TimeOfDay
from tabular.partial_date import PartialDate

if TYPE_CHECKING:
    from population.dossier import Dossier


DAYS = Number(0, 20_000, "days")
OUTSIDE_REPAIRERS = (RepairedBy.OTHER_MANUFACTURER, RepairedBy.CONTRACTOR)
ENDS_SERVICE = (Disposition.SCRAPPED, Disposition.USE_AS_SPARE)


class FailureQuerySet(SharedRecordQuerySet["Failure"]):
    sharing_flag = "share_with_manufacturer"

    def for_list(self, user: User) -> Self:
        """Adds the station and user ID at the time of the failure."""
        rows = super().for_list(user).select_related("event")

        def placed(column: str) -> Coalesce:
            dated = if_shared(user, f"event__installation__{column}", "unit__utility")
            undated = Installation.objects.naming_undated().filter(unit=OuterRef("unit"))
            shown = undated.values_list(if_shared(user, column, "unit__utility"))
            return Coalesce(dated, Subquery(shown[:1]), output_field=models.TextField())

        return rows.annotate(
            station=placed("station"),
            user_id=placed("user_id"),
            shown_known_as=if_shared(user, "unit__known_as", "unit__utility"),
            shown_reference=self.if_shared(user, "reference"),
            shown_details=self.if_shared(user, "details"),
        )


class Failure(UnitRecord):
    """Form 2: a failure with forced or scheduled outage, or a defect."""

    # Items 1 to 5 come from the unit, and from the installation that the failure date falls in.
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="failures")

    # Items 6 and 7 are empty only while their text is kept.
    failure_date = fields.DateField(
        "Failure date", number="6", required=True, null=True, db_index=True, help_text="The day, if you know it."
    )
    failure_time = fields.TextField(
        "Time of day", TimeOfDay(), help_text="Only to tell two events of one day apart, such as 14:30."
    )
    reason = fields.ChoiceField(
        "Reason for report",
        number="7",
        choices=Reason,
        required=True,
        null=True,
        help_text="Forced: it had to come out at once. Scheduled: at a time you chose. Defect: it could stay in.",
    )
    discovered = fields.ChoiceField(
        "When discovered", number="8", choices=Discovered, help_text="A failure found during installation is not rated."
    )
    discovered_other = fields.OtherField(discovered)
    causes = fields.MultipleChoiceField("Presumed causes", number="9", choices=Cause)
    causes_other = fields.OtherField(causes)
    locations = fields.MultipleChoiceField("Failure location", number="10", choices=Location)
    locations_other = fields.OtherField(locations)
    results = fields.MultipleChoiceField("Failure resulted in", number="11", choices=Result)
    results_other = fields.OtherField(results)

    disposition = fields.ChoiceField(
        "Disposition", number="12", choices=Disposition, help_text="Scrapping it or making it a spare ends its service."
    )
    repaired_by = fields.ChoiceField("Repaired by", number="13", choices=RepairedBy)
    where_repaired = fields.ChoiceField(
        "Where repaired",
        number="14",
        choices=WhereRepaired,
        help_text="For a repair off site, give the outage days too.",
    )
    untanked = fields.YesOrNoField(
        "Untanked",
        help_text="If left empty, a repair off site by another manufacturer or a contractor is taken as one.",
    )

    repair_days = fields.NumberField("Days required to repair", DAYS, number="15.1")
    replace_days = fields.NumberField("Days required to replace", DAYS, number="15.2")
    waiting_days = fields.NumberField("Days waiting", DAYS, number="15.3")
    total_outage_days = fields.NumberField(
        "Total outage days", DAYS, number="15.4", help_text="If left empty, waiting plus repair."
    )

    agreed = fields.ChoiceField(
        "Have user and manufacturer agreed on the causes?",
        number="16",
        choices=Agreed,
        help_text="Until the manufacturer answers here itself, this counts as the owner’s statement.",
    )
    reference = fields.TextField(
        "Reference", Text(60), private=True, help_text="Your own incident or work order number."
    )
    details = fields.TextField(
        "Details", Text(20_000, lines=True), private=True, help_text="What the paper form puts on a separate sheet."
    )
    share_with_manufacturer = fields.FlagField(
        "Share this report with the manufacturer",
        help_text="It then sees this report’s reference, details, “other” boxes and attachments, but not the station.",
    )

    date_item = "failure_date"
    time_item = "failure_time"
    may_end_service = models.Q(disposition__in=ENDS_SERVICE)
    layout = ModelLayout(
        Heading("What happened", "failure_date"),
        Heading("What was done", "disposition"),
        Heading("Outage time", "repair_days", "An outage of more than three months does not count as service."),
        Heading("Agreement and details", "agreed"),
    )
    objects: ClassVar = FailureQuerySet.as_manager()

    class Meta:
        verbose_name = "Form 2"
        indexes = [models.Index(fields=["-failure_date", "id", "withdrawn", "unit"], name="failure_list")]
        constraints = [
            models.UniqueConstraint(
                fields=["unit", "failure_date", "failure_time", "reason", "reference"],
                condition=models.Q(withdrawn=False),
                name="failure_identity",
            ),
        ]

    def __str__(self) -> str:
        if self.failure_date:
            return f"the {self.noun} of {self.failure_date}"
        return f"the {self.noun} with no date"

    def get_absolute_url(self) -> str:
        return reverse("failure", args=[self.uid])

    @property
    def unit_name(self) -> UnitName:
        """The unit's name at the time of the failure, for the reader of `for_list`."""
        return name_of_row(self.unit, self)

    @property
    def noun(self) -> str:
        if self.is_defect:
            return "defect"
        return "failure" if self.reason else "report"

    @property
    def short_reason(self) -> str:
        return self.shown_reason.removeprefix("Failure with ").capitalize()

    @property
    def shown_reason(self) -> str:
        return self.get_reason_display() or "Reason to mend"

    @property
    def shown_date(self) -> str:
        return str(self.failure_date or "Date to mend")

    @property
    def is_defect(self) -> bool:
        return self.reason == Reason.DEFECT

    @property
    def outage_days(self) -> float | None:
        """Item 15's total or, where that is blank, waiting plus repair (rule 3)."""
        if self.total_outage_days is not None:
            return self.total_outage_days
        given = [days for days in (self.waiting_days, self.repair_days) if days is not None]
        return sum(given) if given else None

    def out_until(self, today: date) -> date | None:
        """The day on which the outage ends by item 15, if that is still to come."""
        if self.failure_date is None or self.is_defect or not self.outage_days:
            return None
        end = self.failure_date.first_day + timedelta(days=self.outage_days)
        return end if end > today else None

    @property
    def ends_service(self) -> bool:
        """Whether the disposition ends the installation (counting rule 2)."""
        return self.disposition in ENDS_SERVICE

    @property
    def repaired_off_site(self) -> bool:
        return self.where_repaired in (WhereRepaired.FACTORY, WhereRepaired.REPAIR_SHOP)

    @property
    def untanked_by_another(self) -> bool:
        """Whether someone other than its maker untanked the unit (counting rule 5)."""
        if self.repaired_by == RepairedBy.MAKER:
            return False
        if self.untanked is not None:
            return self.untanked
        return self.repaired_off_site and self.repaired_by in OUTSIDE_REPAIRERS

    @cached_property
    def concurrence(self) -> Concurrence | None:
        """The stored invitation or answer that is in force. While editing, use `concurrence_in`."""
        return self.concurrences.filter(withdrawn=False).first()

    @cached_property
    def count_status(self) -> str | None:
        """COUNTS if it is in the usual rate, or else an Omission's value. None for a withdrawn report."""
        self.load_count_statuses([self], Scope())
        return self.__dict__["count_status"]

    @classmethod
    def load_count_statuses(cls, failures: Sequence[Self], scope: Scope) -> None:
        """Give each report its `count_status` in a scope. Rows of `for_list` need no query."""
        in_ledger = [failure for failure in failures if hasattr(failure, "event")]
        events = Events.of([failure.event for failure in in_ledger], [failure.unit for failure in in_ledger])
        codes = status_codes(events, scope)
        statuses = {key: STATUSES[code] for key, code in zip(events.failure.tolist(), codes, strict=True)}
        for failure in failures:
            failure.count_status = statuses.get(failure.pk)

    @classmethod
    def load_concurrences(cls, failures: Sequence[Self]) -> None:
        """Fetch the `concurrence` of many reports in two queries."""
        in_force = {
            concurrence.failure_id: concurrence
            for concurrence in Concurrence.objects.filter(failure__in=failures, withdrawn=False)
        }
        Concurrence.load_choices(list(in_force.values()))
        for failure in failures:
            failure.concurrence = in_force.get(failure.pk)

    @property
    def agreed_by(self) -> str | None:
        """Whose word item 16 is: "manufacturer" or "owner". None if it is empty."""
        if self.agreed is None:
            return None
        return "manufacturer" if self.concurrence else "owner"

    @property
    def whose_word(self) -> str:
        return "the manufacturer’s answer" if self.concurrence else "the owner’s statement"

    @property
    def is_shared(self) -> bool:
        """Whether the manufacturer sees its private items and attachments. In a query, this is `details_shared`."""
        return self.unit.utility.shares_details or self.share_with_manufacturer

    def shows_details_to(self, user: User) -> bool:
        return not user.at_maker or self.is_shared

    @classmethod
    def match_tests(cls, values: Values, siblings: Sequence[Values]) -> list[MatchTest]:
        """A row names a report by its reference, or else by its date and reason."""
        same_date = super().match_tests(values, siblings)[0]

        def same_event(record: Failure) -> bool:
            if text := values.get(f"{KEPT}reason"):
                # Once the reason has been mended, the same row must still find its report.
                return same_date(record) and record.kept.get("reason", text.strip()) == text.strip()
            return same_date(record) and values.get("reason", record.reason) == record.reason

        def completes(record: Failure) -> bool:
            """The row gives the reason that the stored report lacks, and no other row can mean that report."""
            rivals = [other for other in siblings if _same_day(other.get("failure_date"), record.failure_date)]
            return "reason" in record.kept and not record.reference and same_date(record) and len(rivals) <= 1

        def unreferenced(record: Failure) -> bool:
            return same_event(record) and not record.reference

        if reference := values.get("reference", "").casefold():
            when = values.get("failure_date")
            rival = any(not other["reference"] and _same_day(other.get("failure_date"), when) for other in siblings)
            return [
                lambda record: record.reference.casefold() == reference,
                lambda record: not rival and unreferenced(record),
            ]
        return [unreferenced, same_event, completes]

    def kept_that_decides(self) -> list[str]:
        """A defect changes no rate. Of a failure's items, some matter only where others leave the question open."""
        if self.is_defect:
            return []
        deciding = {"failure_date", "reason", "discovered", "disposition", "total_outage_days"}
        if self.total_outage_days is None:
            deciding |= {"repair_days", "waiting_days"}
        if self.repaired_by != RepairedBy.MAKER:
            deciding.add("untanked")
            by_another = self.repaired_by in OUTSIDE_REPAIRERS or "repaired_by" in self.kept
            off_site = self.repaired_off_site or "where_repaired" in self.kept
            if self.untanked:
                deciding.add("repaired_by")
            elif self.untanked is None and by_another and off_site:
                deciding |= {"repaired_by", "where_repaired"}
        return [name for name in self.kept if name in deciding]

    def fact(self) -> Interruption | None:
        if self.failure_date is None:
            return None
        early = self.discovered == Discovered.INSTALLATION
        if self.is_defect:
            return Interruption(self.uid, self.failure_date, during_installation=early)
        return Interruption(
            self.uid,
            self.failure_date,
            days=self.outage_days,
            ends_service=self.ends_service,
            untanked=self.untanked_by_another,
            during_installation=early,
            scrapped=self.disposition == Disposition.SCRAPPED,
        )

    def concurrence_in(self, dossier: "Dossier") -> Concurrence | None:
        return next((concurrence for concurrence in self._concurrences_in(dossier) if not concurrence.withdrawn), None)

    def _concurrences_in(self, dossier: "Dossier") -> list[Concurrence]:
        return (
            [concurrence for concurrence in dossier.of_kind(Concurrence) if concurrence.failure_id == self.pk]
            if self.pk
            else []
        )

    def apply_implied_edits(self, dossier: "Dossier") -> None:
        """Keep the answer of the unit's manufacturer in force, and item 16 equal to it.

        Another manufacturer's answer is set aside, and comes back if the unit becomes that manufacturer's again.
        """
        if not (every := self._concurrences_in(dossier)):
            return
        standing = [concurrence for concurrence in every if concurrence.stands_for(self)]
        chosen = max(
            standing, key=lambda concurrence: (concurrence.is_answered, not concurrence.withdrawn), default=None
        )
        # Only one may be in force, so the others go first.
        ended = [concurrence for concurrence in every if concurrence is not chosen and not concurrence.withdrawn]
        for concurrence in ended:
            dossier.set_withdrawn(concurrence, True)
        if chosen:
            chosen.follow(self, dossier)
        agreed = chosen.answer if chosen and not chosen.waiting else None
        if (chosen or ended) and self.agreed != agreed:
            dossier.put(self, {"agreed": agreed})

    def read_only_items(self, dossier: "Dossier") -> dict[str, str]:
        return {"agreed": "Item 16 follows the manufacturer’s answer."} if self.concurrence_in(dossier) else {}

    def ledger_rows(self, dossier: "Dossier") -> Iterator[Event]:
        undated = Placement(None, clock.UNDATED, dossier.exclusions | Exclusion.UNMENDED)
        place = dossier.ledger.placements.get(self.uid, undated)
        yield Event.of(
            dossier,
            dossier.find(place.stay),
            place.exclusions,
            failure_id=self.pk,
            at=place.at,
            reason=self.reason or 0,
            outage_days=self.outage_days,
        )

    def searched_texts(self) -> Sequence[str]:
        return self.reference, self.details, self.own_words

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        """Refuse a report that a file could not tell from another: by its reference, or else its date and reason."""
        yield from self.before_manufacture("failure_date")
        yield from self._replaces_a_disputed_report(dossier)
        for other in dossier.others(self):
            if self.reference and self.reference.casefold() == other.reference.casefold():
                yield Problem(self, "reference", f"This reference is already on {other}.", other)
            elif (
                not (self.reference or other.reference)
                and self.is_dated_like(other)
                and self.may_be_at(other.failure_time)
            ):
                message = "This report is already on record. For a second event, give days, times or a reference."
                yield Problem(self, "failure_date", message, other)

    def _replaces_a_disputed_report(self, dossier: "Dossier") -> Iterator[Problem]:
        """Refuse an unanswered copy of a withdrawn report, which would shed the manufacturer's dispute of it."""
        for dispute in (
            concurrence for concurrence in dossier.of_kind(Concurrence) if concurrence.given == Answer.DISPUTES
        ):
            other = next(report for report in dossier.of_kind(Failure) if report.pk == dispute.failure_id)
            as_answered = Failure(**self.layout.read({name: dispute.report[name] for name in EVENT_ITEMS}))
            same_event = self.is_dated_like(other) or self.is_dated_like(as_answered)
            edited = self.uid in dossier.edits or other.uid in dossier.edits
            answered = any(concurrence.is_answered for concurrence in self._concurrences_in(dossier))
            if other.withdrawn and same_event and edited and not answered:
                message = (
                    f"The manufacturer disputes another report of this event, {other}. Keep that one, or restore it "
                    "if it is withdrawn, and correct it there."
                )
                yield Problem(self, "failure_date", message, other)

    def is_dated_like(self, other: "Failure") -> bool:
        same_text = all(self.kept.get(name) == other.kept.get(name) for name in ("failure_date", "reason"))
        return same_text and self.reason == other.reason and _same_day(self.failure_date, other.failure_date)

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        return warnings_about(self, dossier) if self.failure_date else iter(())

    def withdrawal_notice(self, dossier: "Dossier") -> str | None:
        ended = (stay for stay in dossier.installations if stay.removed and _same_day(stay.removed, self.failure_date))
        return next((stay.still_ends for stay in ended), None)


def _same_day(one: PartialDate | None, other: PartialDate | None) -> bool:
    return one.matches(other) if one and other else one is other


class FailureTick(Tick):
    record = models.ForeignKey(Failure, models.CASCADE, related_name="ticks", db_index=False)
