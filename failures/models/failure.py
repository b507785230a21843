from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

from django.db import models
from django.urls import reverse

from core.fields import PartialDateField
from failures.choices import Discovered, Disposition, Reason, RepairedBy, WhereRepaired
from failures.count_status import count_status
from failures.layouts import FORM_2
from failures.models.concurrence import Concurrence
from failures.models.event import Event
from failures.plausibility import warnings_about
from participants.models import User
from participants.visibility import if_shared
from population.counting.facts import Interruption
from population.models import Unit, UnitRecord
from population.models.unit_record import UnitRecordQuerySet
from population.scope import Scope
from records.exceptions import Problem
from records.models import Tick, Ticked, choice, number, text

if TYPE_CHECKING:
    from population.dossier import Dossier


class FailureQuerySet(UnitRecordQuerySet["Failure"]):
    def for_list(self, user: User, scope: Scope | None = None) -> Self:
        """Adds whether each report counts in the scope, and the station and user ID at the time of the failure."""
        rows = super().for_list(user).select_related("event").order_by("-failure_date", "pk")
        return rows.annotate(
            count_status=count_status(scope or Scope()),
            station=if_shared(user, "event__installation__station", "unit__utility"),
            user_id=if_shared(user, "event__installation__user_id", "unit__utility"),
            shown_reference=if_shared(user, "reference", "unit__utility"),
            shown_details=if_shared(user, "details", "unit__utility"),
        )


class Failure(UnitRecord):
    """Form 2: a failure with forced or scheduled outage, or a defect."""

    layout = FORM_2

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="failures")
    failure_date = PartialDateField(db_index=True)
    reason = models.PositiveSmallIntegerField()
    discovered = choice()
    discovered_other = text()
    causes = Ticked()
    causes_other = text()
    locations = Ticked()
    locations_other = text()
    results = Ticked()
    results_other = text()
    disposition = choice()
    repaired_by = choice()
    where_repaired = choice()
    untanked = models.BooleanField(null=True)
    repair_days = number()
    replace_days = number()
    waiting_days = number()
    total_outage_days = number()
    agreed = choice()
    reference = text()
    details = text()

    objects = FailureQuerySet.as_manager()

    class Meta:
        verbose_name = "Form 2"
        indexes = [models.Index(fields=["-failure_date", "id", "withdrawn", "unit"], name="failure_list")]
        constraints = [
            models.UniqueConstraint(
                fields=["unit", "failure_date", "reason", "reference"],
                condition=models.Q(withdrawn=False),
                name="failure_identity",
            ),
            *FORM_2.constraints("failure"),
        ]

    def __str__(self) -> str:
        return f"the {'defect' if self.is_defect else 'failure'} of {self.failure_date}"

    def get_absolute_url(self) -> str:
        return reverse("failure", args=[self.uid])

    @property
    def reason_label(self) -> str:
        return str(Reason(self.reason).label)

    @property
    def short_reason(self) -> str:
        return self.reason_label.removeprefix("Failure with ").capitalize()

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

    @property
    def ends_service(self) -> bool:
        """Rule 2."""
        return self.disposition in (Disposition.SCRAPPED, Disposition.USE_AS_SPARE)

    @property
    def repaired_off_site(self) -> bool:
        return self.where_repaired in (WhereRepaired.FACTORY, WhereRepaired.REPAIR_SHOP)

    @property
    def untanked_by_another(self) -> bool:
        """Rule 5."""
        if self.repaired_by == RepairedBy.MAKER:
            return False
        if self.untanked is not None:
            return self.untanked
        return self.repaired_off_site and self.repaired_by in (RepairedBy.OTHER_MANUFACTURER, RepairedBy.CONTRACTOR)

    def fact(self) -> Interruption:
        early = self.discovered == Discovered.INSTALLATION
        if self.is_defect:
            return Interruption(self.uid, self.failure_date, during_installation=early)
        return Interruption(
            self.uid, self.failure_date, self.outage_days, self.ends_service, self.untanked_by_another, early
        )

    def concurrence_in(self, dossier: "Dossier") -> Concurrence | None:
        return next((each for each in dossier.live(Concurrence) if each.failure_id == self.pk), None)

    def read_only_items(self, dossier: "Dossier") -> dict[str, str]:
        return {"agreed": "Item 16 follows the manufacturer’s answer."} if self.concurrence_in(dossier) else {}

    def ledger_rows(self, dossier: "Dossier") -> Iterator[Event]:
        place = dossier.ledger.placements[self.uid]
        yield Event.of(
            dossier,
            dossier.find(place.stay),
            place.exclusions,
            failure_id=self.pk,
            at=place.at,
            reason=self.reason,
            outage_days=self.outage_days,
        )

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        """A file names a report by its reference or else by date and reason, so these must tell reports apart."""
        yield from self.before_manufacture("failure_date")
        for other in dossier.others(self):
            if self.reference and self.reference.casefold() == other.reference.casefold():
                yield Problem(self, "reference", f"This reference is already on {other}.", other)
            elif not (self.reference or other.reference) and self.is_dated_like(other):
                message = "This report is already on record. If it is a second event, give the days or a reference."
                yield Problem(self, "failure_date", message, other)

    def is_dated_like(self, other: "Failure") -> bool:
        return self.reason == other.reason and self.failure_date.matches(other.failure_date)

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        return warnings_about(self, dossier)

    def withdrawal_notice(self, dossier: "Dossier") -> str | None:
        ended = (each for each in dossier.installations if each.removed and each.removed.matches(self.failure_date))
        return next((each.still_ends for each in ended), None)


class FailureTick(Tick):
    record = models.ForeignKey(Failure, models.CASCADE, related_name="ticks", db_index=False)
