from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db import models
from django.urls import reverse

from core.fields import PartialDateField
from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet, if_shared
from population.choices import LtcEquipment, Phases
from population.counting import clock
from population.counting.facts import Exclusion
from population.counting.voltage import line_to_line_reading
from population.layouts import MVA, SECTION_I
from records.exceptions import Problem
from records.items import Item
from records.models import Record, Tick, Ticked, choice, number, text
from tabular.numbers import write_number
from tabular.words import fold, tidy


class RatingsField(models.Field):
    """A tuple of ratings, stored as on the nameplate: `30/40/50`. Queries use `top_mva`."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str, *_: object) -> tuple[float, ...]:
        return tuple(map(float, value.split("/"))) if value else ()

    def get_prep_value(self, value: Any) -> str:
        return value if isinstance(value, str) else MVA.write(value)


class UnitQuerySet(VisibleQuerySet["Unit"]):
    maker_path = "manufacturer"

    def shown_to_makers(self) -> models.Q:
        return models.Q(withdrawn=False, pending_transfer=False)

    def for_list(self, user: User) -> "UnitQuerySet":
        """The units that this user sees, in order, each with its `station` and `user_id` if the user may see them."""
        units = self.visible_to(user).select_related("manufacturer", "utility", "position__installation")
        return units.annotate(
            station=if_shared(user, "position__installation__station", "utility"),
            user_id=if_shared(user, "position__installation__user_id", "utility"),
        ).order_by("serial_key", "pk")

    def awaiting_transfer(self) -> "UnitQuerySet":
        return self.filter(withdrawn=False, pending_transfer=True)


def serial_key(serial: str) -> str:
    """Serials are the same if they differ only in case or spacing. `00417` is not `417`."""
    return tidy(serial).casefold()


class Unit(Record):
    """Section I of Form 1: one utility's record of one transformer."""

    layout = SECTION_I

    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="units")
    # Another utility held this maker and serial first. Nothing counts until an admin has settled it.
    pending_transfer = models.BooleanField(default=False)
    # It has passed to another utility, which has a record of its own.
    transferred = models.BooleanField(default=False)
    # Shared by all the owners' records of a transformer that has been transferred: the first one's key.
    lineage = models.BigIntegerField(null=True, db_index=True)

    manufacturer = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="built")
    serial = text()
    plant = text()
    manufactured = PartialDateField(null=True)
    type = choice()
    application = choice()
    ltc_type = choice()
    ltc_type_other = text()
    ltc_equipment = Ticked()
    ltc_equipment_other = text()
    h_kv = number()
    h_bil = number()
    h_connection = choice()
    h_configuration = choice()
    h_special_connection = choice()
    h_conductor = choice()
    h_tap_changer = choice()
    h_grounding = choice()
    x_kv = number()
    x_bil = number()
    x_connection = choice()
    x_configuration = choice()
    x_special_connection = choice()
    x_conductor = choice()
    x_tap_changer = choice()
    x_grounding = choice()
    y_kv = number()
    y_bil = number()
    y_connection = choice()
    y_configuration = choice()
    y_special_connection = choice()
    y_conductor = choice()
    y_tap_changer = choice()
    y_grounding = choice()
    phases = choice()
    construction = choice()
    core = choice()
    medium = choice()
    medium_other = text()
    temperature_rise = choice()
    temperature_rise_other = text()
    cooling = choice()
    cooling_other = text()
    mva = RatingsField(default=tuple)
    impedance_hx = number()
    impedance_hy = number()
    impedance_xy = number()
    preservation = choice()
    preservation_other = text()
    shipment = choice()
    shipment_fill = choice()
    factory_tests = Ticked()
    factory_tests_other = text()
    maintenance = choice()
    spare = models.BooleanField(default=False)
    overloaded = models.BooleanField(default=False)
    out_of_scope = models.BooleanField(default=False)
    h_kv_line_to_line = models.BooleanField(default=False)

    # For a provisional unit, which lacks its maker or serial: the user ID by which its utility knows it.
    known_as = text()
    serial_key = text()
    # The serial without punctuation or leading zeros, for finding likely duplicates.
    serial_likeness = models.TextField(default="", db_index=True)
    top_mva = number()
    # The manufactured date in the ledger's ticks.
    made_at = models.BigIntegerField(null=True)

    objects = UnitQuerySet.as_manager()

    class Meta:
        verbose_name = "Section I"
        indexes = [
            models.Index(fields=["serial_key", "id", "withdrawn"], name="unit_list"),
            models.Index(fields=["id"], condition=models.Q(withdrawn=True), name="unit_withdrawn"),
            models.Index(fields=["id"], condition=models.Q(pending_transfer=True), name="unit_pending"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["utility", "manufacturer", "serial_key"],
                condition=models.Q(withdrawn=False, known_as=""),
                name="unit_identity",
            ),
            models.UniqueConstraint(
                fields=["manufacturer", "serial_key"],
                condition=models.Q(withdrawn=False, pending_transfer=False, transferred=False, known_as=""),
                name="unit_has_one_holder",
            ),
            models.UniqueConstraint(
                fields=["utility", "known_as"],
                condition=models.Q(withdrawn=False) & ~models.Q(known_as=""),
                name="provisional_identity",
            ),
            models.CheckConstraint(
                condition=~models.Q(known_as="") | (models.Q(manufacturer__isnull=False) & ~models.Q(serial="")),
                name="unit_is_identified",
            ),
            models.CheckConstraint(condition=models.Q(top_mva__range=(MVA.low, MVA.high)), name="unit_top_mva_range"),
            *SECTION_I.constraints("unit"),
        ]

    def __str__(self) -> str:
        return f"Provisional unit {self.known_as}" if self.known_as else f"{self.manufacturer} {self.serial}"

    def get_absolute_url(self) -> str:
        return reverse("unit", args=[self.uid])

    @property
    def unit(self) -> "Unit":
        """Itself, so that code can ask any record for its unit."""
        return self

    @property
    def rating(self) -> str:
        """Such as `138/13.8 kV, 30/40/50 MVA`, as far as it is known."""
        kv = "/".join(write_number(each) for each in (self.h_kv, self.x_kv, self.y_kv) if each) if self.h_kv else ""
        return ", ".join(f"{text} {unit}" for text, unit in ((kv, "kV"), (MVA.write(self.mva), "MVA")) if text)

    @property
    def exclusions(self) -> Exclusion:
        """Rule 6, and a transfer that is not settled."""
        return Exclusion(
            self.pending_transfer * Exclusion.PENDING_TRANSFER
            + self.out_of_scope * Exclusion.OUT_OF_SCOPE
            + self.overloaded * Exclusion.OVERLOADED
        )

    def may_be_saved_by(self, user: User) -> bool:
        return user.can_edit(self.utility_id)

    def is_required(self, item: Item) -> bool:
        return item.required and not self.known_as

    def set_derived_fields(self) -> None:
        if self.manufacturer and self.serial:
            self.known_as = ""
        self.serial_key = serial_key(self.serial)
        self.serial_likeness = fold(self.serial).lstrip("0")
        self.made_at = clock.tick(self.manufactured) if self.manufactured else None
        self.top_mva = max(self.mva, default=None)

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        for winding, kv in (("X", self.x_kv), ("Y", self.y_kv)):
            if self.h_kv and kv and kv > self.h_kv:
                message = (
                    f"H is the highest-voltage winding, but {winding} has {kv:g} kV. Swap them if this is a step-up."
                )
                yield Problem(self, "h_kv", message)
        asked = self.phases == Phases.SINGLE and self.h_kv and not self.h_kv_line_to_line
        if asked and (nominal := line_to_line_reading(self.h_kv)):
            yield Problem(
                self,
                "h_kv",
                f"On a single-phase nameplate, {self.h_kv:g} kV may be line to ground. If so, give {nominal:g}. "
                "If not, mark “H voltage is line to line” (the column h_kv_line_to_line).",
            )
        if {LtcEquipment.SERIES_TRANSFORMER, LtcEquipment.NO_SERIES_TRANSFORMER} <= set(self.ltc_equipment):
            yield Problem(self, "ltc_equipment", "Choose a series transformer or none, not both.")


class UnitTick(Tick):
    record = models.ForeignKey(Unit, models.CASCADE, related_name="ticks", db_index=False)
