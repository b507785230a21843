from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.db import models

from core.fields import in_order
from participants.models import Action, Change, User
from participants.visibility import if_shared
from population import choices as c
from population.counting.facts import Stay
from population.models.ledger import Stretch
from population.models.unit import Unit
from population.models.unit_record import MatchTest, SharedRecordQuerySet, UnitRecord, Values
from population.unit_names import place_name
from records import fields
from records.exceptions import Problem
from records.items import Heading, ModelLayout
from records.models import Tick
from records.value_types import Text
from tabular.partial_date import PartialDate

if TYPE_CHECKING:
    from population.dossier import Dossier

# Each date that may be assumed, and the item that marks it so.
ASSUMED_MARKS = {"in_service": "in_service_assumed", "removed": "removed_assumed"}


def date_order(in_service: PartialDate | None, removed: PartialDate | None) -> tuple[Any, ...]:
    """A key that sorts by in-service date. With none it uses the removal date, and with neither it sorts last."""
    when = in_service or removed
    return (when is None, when.parts if when else (), in_service is not None)


class InstallationQuerySet(SharedRecordQuerySet["Installation"]):
    def for_list(self, user: User) -> Self:
        rows = super().for_list(user).order_by(models.F("in_service").desc(nulls_last=True), "pk")
        return rows.annotate(
            shown_station=if_shared(user, "station", "unit__utility"),
            shown_user_id=if_shared(user, "user_id", "unit__utility"),
        )

    def naming_undated(self) -> Self:
        """The installations that have no in-service date, the earliest removal first.

        No date belongs to one, but it still says where its unit is. So a unit's first gives the station and user ID of
        each failure or log entry that falls in no dated installation.
        """
        undated = self.filter(withdrawn=False, in_service=None)
        return undated.order_by(models.F("removed").asc(nulls_last=True), "pk")


class Installation(UnitRecord):
    """Sections II and III of Form 1: one stay at one station. Item 22, the user, is the unit's utility."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="installations")

    station = fields.TextField("Station name", number="23", private=True, help_text="The substation or plant.")
    user_id = fields.TextField(
        "User identification number",
        Text(60),
        number="24",
        private=True,
        db_index=True,
        help_text="Your own equipment number, if it has one.",
    )
    in_service = fields.DateField(
        "In-service date", number="25", help_text="When it was energized. Service counts from here."
    )
    in_service_assumed = fields.FlagField(
        "In service since before this date",
        help_text="The real in-service date is unknown. Service counts from the date given, but the unit has no age.",
    )
    fluid_processing = fields.ChoiceField(
        "Fluid field processed", number="26", choices=c.FluidProcessing, help_text="During installation."
    )
    observed_from = fields.DateField(
        "Failures recorded since", help_text="Only if this unit’s failure records begin later than the rest of yours."
    )
    field_service = fields.MultipleChoiceField("Manufacturer’s field service", number="27", choices=c.FieldService)
    field_tests = fields.MultipleChoiceField("Field tests performed", number="28", choices=c.FieldTest)
    field_tests_other = fields.OtherField(field_tests)

    removed = fields.DateField(
        "Removed from service date", number="29", help_text="Leave this empty while it is in service."
    )
    removed_assumed = fields.FlagField(
        "Removal date is assumed", help_text="It had left by this date, but the real date is unknown."
    )

    # The station without case, for grouping.
    station_key = models.TextField(blank=True, default="")

    date_item = "in_service"
    layout = ModelLayout(
        Heading("Section II. Installation", "station"),
        Heading("Section III. Removal from service", "removed"),
    )
    objects: ClassVar = InstallationQuerySet.as_manager()

    class Meta:
        verbose_name = "installation"
        constraints = [
            models.UniqueConstraint(
                fields=["unit", "in_service"], condition=models.Q(withdrawn=False), name="installation_identity"
            ),
            models.CheckConstraint(condition=in_order("in_service", "removed"), name="installation_dates_in_order"),
        ]

    def __str__(self) -> str:
        return f"the installation of {self.in_service}" if self.in_service else "the installation with no date"

    @property
    def shown_place(self) -> str:
        """Its station and user ID, as the reader of `for_list` may see them."""
        return place_name(getattr(self, "shown_station", None), getattr(self, "shown_user_id", None))

    @property
    def order(self) -> tuple[Any, ...]:
        return date_order(self.in_service, self.removed)

    @property
    def assumptions(self) -> dict[str, Any]:
        """The items that say which of its dates are assumed."""
        return {mark: getattr(self, mark) for mark in ASSUMED_MARKS.values()}

    def assign(self, values: Mapping[str, Any]) -> None:
        """A new date is a real one, unless it comes with its mark. No date is not an assumed one either."""
        changed = [name for name in ASSUMED_MARKS if values.get(name, getattr(self, name)) != getattr(self, name)]
        super().assign({**dict.fromkeys(map(ASSUMED_MARKS.__getitem__, changed), False), **values})
        for name, mark in ASSUMED_MARKS.items():
            if getattr(self, name) is None:
                setattr(self, mark, False)

    def over_assumed_dates(self, row: Values, changes: Values) -> dict[str, Any]:
        """Return a row's changes, as they apply where this installation's dates are or were assumed.

        A real date replaces an assumed one, even if it is coarser. An older register shows an earlier unit as still in
        service, and that does not bring it back.
        """
        applied = dict(changes)
        for name, mark in ASSUMED_MARKS.items():
            if getattr(self, mark) and row.get(name):
                applied[name] = row[name]
        if self.removed_assumed and row.get("removed"):
            applied.setdefault("removed_assumed", False)
        if self.removed and "removed" in row and not row["removed"] and self._began_assumed():
            del applied["removed"]
            applied.pop("removed_assumed", None)
        return applied

    def _began_assumed(self) -> bool:
        """Whether it was entered with both dates assumed, as an earlier unit's is."""
        history = Change.objects.filter(subject=self.unit.uid, record=self.uid, action=Action.CREATED)
        return history.filter(after__has_keys=list(ASSUMED_MARKS.values())).exists()

    @classmethod
    def match_tests(cls, values: Values, siblings: Sequence[Values]) -> list[MatchTest]:
        """A row with no date may update any installation, and a dated row may complete an undated or assumed one."""
        same_date = super().match_tests(values, siblings)[0]
        if values.get("in_service") is None:
            return [same_date, lambda record: True]
        completes = all(other.get("in_service") for other in siblings)

        def gives_real_date(record: Installation) -> bool:
            if not record.in_service_assumed or (record.removed and not values["in_service"].is_before(record.removed)):
                return False
            return not (values.get("removed") and values["removed"].is_before(record.in_service))

        return [same_date, lambda record: completes and record.in_service is None, gives_real_date]

    def kept_that_decides(self) -> list[str]:
        return [name for name in ("in_service", "observed_from", "removed") if name in self.kept]

    def fact(self) -> Stay | None:
        if self.in_service is None:
            return None
        return Stay(
            self.uid, self.in_service, self.removed, self.observed_from, self.in_service_assumed, self.removed_assumed
        )

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        if self.in_service and self.removed and self.removed.is_before(self.in_service):
            yield Problem(self, "removed", f"This is before the in-service date, {self.in_service}.")
        if c.FieldService.NONE in self.field_service and len(self.field_service) > 1:
            yield Problem(self, "field_service", "“None” cannot go with another choice.")

    def apply_implied_edits(self, dossier: "Dossier") -> None:
        """Fill in Section III where a failure ended this installation (rule 2) and the unit has been re-entered.

        The installations then make sense without the failure, so a population file of them loads by itself.
        """
        if self.in_service and not self.removed and "removed" not in self.kept and (others := dossier.others(self)):
            ended = dossier.ledger.ends[self.uid]
            later = [
                other.in_service for other in others if other.in_service and self.in_service.is_before(other.in_service)
            ]
            if ended and later and not ended.is_before(self.in_service):
                dossier.put(self, {"removed": ended})

    def set_derived_fields(self) -> None:
        self.station_key = self.station.casefold()

    def withdrawal_notice(self, dossier: "Dossier") -> str | None:
        earlier = [stay for stay in dossier.installations if stay.order < self.order]
        return earlier[-1].still_ends if earlier and earlier[-1].removed else None

    @property
    def still_ends(self) -> str:
        return f"The removal on {self.removed} still ends {self}. If the unit never left, edit that installation."

    def _overlaps_another_owners(self, dossier: "Dossier") -> bool:
        if self.in_service is None or not dossier.relatives:
            return False
        mine = dossier.ledger.ends[self.uid]
        for relative in (other for other in dossier.relatives if not other.unit.withdrawn):
            for uid, theirs in relative.ledger.ends.items():
                start = relative.find(uid).in_service
                if (theirs is None or self.in_service.is_before(theirs)) and (mine is None or start.is_before(mine)):
                    return True
        return False

    def searched_texts(self) -> Sequence[str]:
        return self.station, self.user_id

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        yield from self.before_manufacture("in_service")
        if self._overlaps_another_owners(dossier):
            yield Problem(
                self, "in_service", "This overlaps the unit’s service under another owner. An admin can help."
            )
        for other in dossier.others(self):
            if self.in_service is None or other.in_service is None:
                if self.written_or_kept("in_service") == other.written_or_kept("in_service"):
                    yield Problem(self, "in_service", "The unit already has an installation with no date.", other)
            elif self.in_service.matches(other.in_service):
                message = f"The unit already has an installation from {other.in_service}. If these are two, give days."
                yield Problem(self, "in_service", message, other)
            elif other.in_service.is_before(self.in_service):
                if other.removed is None and "removed" not in other.kept:
                    message = f"This overlaps {other}, which has no removal date. Record that removal first."
                    yield Problem(self, "in_service", message, other)
                elif other.removed and self.in_service.is_before(other.removed):
                    yield Problem(self, "in_service", f"This overlaps {other}, which ran to {other.removed}.", other)
            elif other.in_service.is_before(self.removed) if self.removed else "removed" not in self.kept:
                message = f"This overlaps {other}. Give a removal date of {other.in_service} or earlier."
                yield Problem(self, "removed", message, other)

    def ledger_rows(self, dossier: "Dossier") -> Iterator[Stretch]:
        for span in dossier.ledger.spans:
            if span.stay == self.uid:
                yield Stretch.of(dossier, self, span.exclusions, start=span.start, end=span.end)


class InstallationTick(Tick):
    record = models.ForeignKey(Installation, models.CASCADE, related_name="ticks", db_index=False)
