from collections.abc import Iterator
from datetime import date

from django.db import models
from django.urls import reverse

from core.fields import RatingsField as RatingsField  # Released migrations import it from here.
from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet, if_shared
from population import choices as c
from population.counting import clock
from population.counting.facts import Exclusion
from population.counting.voltage import line_to_line_reading
from population.unit_names import UnitName, name_at, name_of_row
from records import fields
from records.exceptions import Problem
from records.extras import RecordWithExtras
from records.items import Heading, Item, ModelLayout
from records.models import Tick
from records.value_types import Kilovolts, Name, Number, Ratings, Serial
from tabular.numbers import write_number
from tabular.words import fold, tidy

MVA = Ratings(0.01, 5000, "MVA")
KV = Kilovolts(0.1, 1500, "kV")
BIL = Number(10, 3500, "kV")
IMPEDANCE = Number(0.01, 1000, "%")
WINDINGS = ("H", "X", "Y")
WINDING_COLUMNS = (
    "Rated kV", "BIL kV", "Connection", "Configuration", "Special connection", "Conductor", "Tap changer", "Grounding"
)  # fmt: skip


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
            shown_known_as=if_shared(user, "known_as", "utility"),
        ).order_by("serial_key", "pk")

    def awaiting_transfer(self) -> "UnitQuerySet":
        return self.filter(withdrawn=False, pending_transfer=True)


def serial_key(serial: str) -> str:
    """The serial without case or extra spaces, for comparing. Leading zeros stay: `00417` is not `417`."""
    return tidy(serial).casefold()


class Unit(RecordWithExtras):
    """Section I of Form 1: one utility's record of one transformer."""

    # For pages. `population.unit_states` sets these.
    state_name = ""
    kept_out_by: object = None
    # `UnitFilter` sets this if a search found the unit only by a position that it has left.
    formerly_at: str | None = None

    # A provisional unit may lack items 1 and 2: see `is_required`.
    manufacturer = fields.ForeignKey(
        "Manufacturer",
        Name(Organisation.NAME_LENGTH),
        number="1",
        required=True,
        to=Organisation,
        on_delete=models.PROTECT,
        related_name="built",
        null=True,
        blank=True,
        help_text="Pick one from your list, or type a new name.",
    )
    serial = fields.TextField(
        "Serial number",
        Serial(60),
        number="2",
        required=True,
        blank=True,
        help_text="As on the nameplate, with leading zeros.",
    )
    plant = fields.TextField("Plant location", number="3", help_text="The city where it was built.")
    manufactured = fields.DateField(
        "Manufactured date", number="4", help_text="When it passed its final factory tests."
    )
    type = fields.ChoiceField("Type", number="5", choices=c.TransformerType, help_text="Its design.")
    application = fields.ChoiceField(
        "Application",
        number="6",
        choices=c.Application,
        help_text="Its duty. A generator step-up is a unit transformer.",
    )
    ltc_type = fields.ChoiceField("Load tap changer type", number="7", choices=c.LtcType)
    ltc_type_other = fields.OtherField(ltc_type)
    ltc_equipment = fields.MultipleChoiceField(
        "Load tap changer auxiliary equipment", number="8", choices=c.LtcEquipment
    )
    ltc_equipment_other = fields.OtherField(ltc_equipment)

    h_kv = fields.NumberField("H winding: Rated kV", KV, number="9")
    h_bil = fields.NumberField("H winding: BIL kV", BIL, number="9")
    h_connection = fields.LetterField("H winding: Connection", number="9", choices=c.Connection)
    h_configuration = fields.LetterField("H winding: Configuration", number="9", choices=c.Configuration)
    h_special_connection = fields.LetterField("H winding: Special connection", number="9", choices=c.SpecialConnection)
    h_conductor = fields.LetterField("H winding: Conductor", number="9", choices=c.Conductor)
    h_tap_changer = fields.LetterField("H winding: Tap changer", number="9", choices=c.TapChanger)
    h_grounding = fields.LetterField("H winding: Grounding", number="9", choices=c.Grounding)
    x_kv = fields.NumberField("X winding: Rated kV", KV, number="9")
    x_bil = fields.NumberField("X winding: BIL kV", BIL, number="9")
    x_connection = fields.LetterField("X winding: Connection", number="9", choices=c.Connection)
    x_configuration = fields.LetterField("X winding: Configuration", number="9", choices=c.Configuration)
    x_special_connection = fields.LetterField("X winding: Special connection", number="9", choices=c.SpecialConnection)
    x_conductor = fields.LetterField("X winding: Conductor", number="9", choices=c.Conductor)
    x_tap_changer = fields.LetterField("X winding: Tap changer", number="9", choices=c.TapChanger)
    x_grounding = fields.LetterField("X winding: Grounding", number="9", choices=c.Grounding)
    y_kv = fields.NumberField("Y winding: Rated kV", KV, number="9")
    y_bil = fields.NumberField("Y winding: BIL kV", BIL, number="9")
    y_connection = fields.LetterField("Y winding: Connection", number="9", choices=c.Connection)
    y_configuration = fields.LetterField("Y winding: Configuration", number="9", choices=c.Configuration)
    y_special_connection = fields.LetterField("Y winding: Special connection", number="9", choices=c.SpecialConnection)
    y_conductor = fields.LetterField("Y winding: Conductor", number="9", choices=c.Conductor)
    y_tap_changer = fields.LetterField("Y winding: Tap changer", number="9", choices=c.TapChanger)
    y_grounding = fields.LetterField("Y winding: Grounding", number="9", choices=c.Grounding)

    phases = fields.ChoiceField(
        "Number of phases",
        number="10",
        choices=c.Phases,
        help_text="Each single-phase unit of a bank has its own form.",
    )
    construction = fields.ChoiceField("Construction", number="11", choices=c.Construction)
    core = fields.ChoiceField("Construction of core", number="12", choices=c.Core)
    medium = fields.ChoiceField("Insulating medium", number="13", choices=c.Medium)
    medium_other = fields.OtherField(medium)
    temperature_rise = fields.ChoiceField("Temperature rise", number="14", choices=c.TemperatureRise)
    temperature_rise_other = fields.OtherField(temperature_rise)
    cooling = fields.ChoiceField(
        "Cooling",
        number="15",
        choices=c.Cooling,
        help_text="Today’s code is in brackets. Directed flow (OD) goes with OF.",
    )
    cooling_other = fields.OtherField(cooling)

    mva = fields.RatingsField("MVA (MVAR) ratings", MVA, number="16", help_text="Up to four, such as 30/40/50/56.")
    impedance_hx = fields.NumberField("% impedance, H to X", IMPEDANCE, number="17.1")
    impedance_hy = fields.NumberField("% impedance, H to Y", IMPEDANCE, number="17.2")
    impedance_xy = fields.NumberField("% impedance, X to Y", IMPEDANCE, number="17.3")

    preservation = fields.ChoiceField("Fluid preservation system", number="18", choices=c.Preservation)
    preservation_other = fields.OtherField(preservation)
    shipment = fields.ChoiceField(
        "Shipment", number="19", choices=c.Shipment, help_text="The main means, if there were several."
    )
    shipment_fill = fields.ChoiceField("Filled during shipment", number="20", choices=c.ShipmentFill)
    factory_tests = fields.MultipleChoiceField("Factory tests performed", number="21", choices=c.FactoryTest)
    factory_tests_other = fields.OtherField(factory_tests)

    # Item 22, the user. Items 23 to 29 are on `Installation`.
    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="units")

    # Our own items, on how the unit counts.
    maintenance = fields.ChoiceField(
        "Maintenance level",
        choices=c.Maintenance,
        private=True,
        help_text="Poor: inspection and oil quality. Average: also DGA and power factor. Good: more than that.",
    )
    spare = fields.FlagField("Spare", help_text="Held in reserve, so it needs no in-service date.")
    overloaded = fields.FlagField("Overloaded", help_text="Run beyond industry norms. Left out of rates.")
    out_of_scope = fields.FlagField(
        "Out of scope", help_text="Mobile, dry-type, furnace, distribution or the like. Left out of rates."
    )
    assumed = fields.FlagField(
        "Earlier unit, with assumed ratings",
        help_text="It stood at a position before any unit on record. Giving its maker and serial clears this.",
    )
    h_kv_line_to_line = fields.FlagField(
        "H voltage is line to line", help_text="Only for a single-phase unit whose kV could be taken as line to ground."
    )

    # Another utility held this maker and serial first. Nothing counts until an admin has settled it.
    pending_transfer = models.BooleanField(default=False)
    # It has passed to another utility, which has a record of its own.
    transferred = models.BooleanField(default=False)
    # For a transformer that has been transferred: the key of its first record. All its owners' records share it.
    lineage = models.BigIntegerField(null=True, blank=True, db_index=True)
    # For a provisional unit, which lacks its maker or serial: the user ID by which its utility knows it.
    known_as = models.TextField(blank=True, default="")

    # `set_derived_fields` fills these, for queries.
    serial_key = models.TextField(blank=True, default="")
    # The serial without punctuation or leading zeros, for finding likely duplicates.
    serial_likeness = models.TextField(blank=True, default="", db_index=True)
    top_mva = models.FloatField(null=True, blank=True)
    # The manufactured date in the ledger's ticks.
    made_at = models.BigIntegerField(null=True, blank=True)

    layout = ModelLayout(
        Heading(
            "Section I. Rating and construction",
            "manufacturer",
            "Only the starred items are needed; the rest can follow.",
        ),
        Heading(
            "(9) Windings",
            "h_kv",
            "H is the highest-voltage winding, Y a tertiary. Give line-to-line kV.",
            rows=WINDINGS,
            columns=WINDING_COLUMNS,
        ),
        Heading("Construction and cooling", "phases"),
        Heading("Ratings", "mva", "Impedances are at rated voltage and the lowest MVA rating."),
        Heading("Fluid, shipment and tests", "preservation"),
        Heading("How it counts", "maintenance", "Not on the paper form, and seldom needed."),
    )
    objects = UnitQuerySet.as_manager()

    class Meta:
        verbose_name = "Section I"
        indexes = [
            models.Index(fields=["serial_key", "id", "withdrawn"], name="unit_list"),
            # It has `withdrawn` as a column too, or SQLite would rather read all of `unit_list`.
            models.Index(fields=["id", "withdrawn"], condition=models.Q(withdrawn=True), name="unit_withdrawn"),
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
                # Several earlier units may have stood at one position, and every station may have its own T1.
                condition=models.Q(withdrawn=False, assumed=False) & ~models.Q(known_as=""),
                name="provisional_identity",
            ),
            models.CheckConstraint(
                condition=~models.Q(known_as="") | (models.Q(manufacturer__isnull=False) & ~models.Q(serial="")),
                name="unit_is_identified",
            ),
            models.CheckConstraint(condition=models.Q(top_mva__range=(MVA.low, MVA.high)), name="unit_top_mva_range"),
        ]

    def __str__(self) -> str:
        return name_at(self, None, None).identity

    def get_absolute_url(self) -> str:
        return reverse("unit", args=[self.uid])

    @property
    def unit(self) -> "Unit":
        """Itself, so that code can ask any record for its unit."""
        return self

    @property
    def unit_name(self) -> UnitName:
        """Its name for the reader of `for_list`. A unit that was read in another way has only its maker and serial."""
        return name_of_row(self, self)

    @property
    def seen_by_id(self) -> int | None:
        """The manufacturer that sees it, if any. In a query, this is `shown_to_makers`."""
        return None if self.withdrawn or self.pending_transfer else self.manufacturer_id

    @property
    def rating(self) -> str:
        """The known voltages and ratings, such as `138/13.8 kV, 30/40/50 MVA`."""
        kv = "/".join(write_number(volts) for volts in (self.h_kv, self.x_kv, self.y_kv) if volts) if self.h_kv else ""
        return ", ".join(f"{text} {unit}" for text, unit in ((kv, "kV"), (MVA.write(self.mva), "MVA")) if text)

    @property
    def exclusions(self) -> Exclusion:
        """Why the whole unit is left out of rates: counting rule 6, or a transfer that is not settled."""
        exclusions = Exclusion.NONE
        if self.pending_transfer:
            exclusions |= Exclusion.PENDING_TRANSFER
        if self.out_of_scope:
            exclusions |= Exclusion.OUT_OF_SCOPE
        if self.overloaded:
            exclusions |= Exclusion.OVERLOADED
        return exclusions

    def kept_that_decides(self) -> list[str]:
        return [name for name in ("overloaded", "out_of_scope") if name in self.kept]

    def may_be_saved_by(self, user: User) -> bool:
        return user.can_edit(self.utility_id)

    def shows_details_to(self, user: User) -> bool:
        return user.sees_details_of(self.utility)

    def is_required(self, item: Item) -> bool:
        return item.required and not self.known_as

    def set_derived_fields(self) -> None:
        if self.manufacturer and self.serial:
            self.known_as = ""
            self.assumed = False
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
        asked = self.phases == c.Phases.SINGLE and self.h_kv and not self.h_kv_line_to_line
        if asked and (nominal := line_to_line_reading(self.h_kv)):
            yield Problem(
                self,
                "h_kv",
                f"On a single-phase nameplate, {self.h_kv:g} kV may be line to ground. If so, give {nominal:g}. "
                "If not, mark “H voltage is line to line” (the column h_kv_line_to_line).",
            )
        if {c.LtcEquipment.SERIES_TRANSFORMER, c.LtcEquipment.NO_SERIES_TRANSFORMER} <= set(self.ltc_equipment):
            yield Problem(self, "ltc_equipment", "Choose a series transformer or none, not both.")


class UnitTick(Tick):
    record = models.ForeignKey(Unit, models.CASCADE, related_name="ticks", db_index=False)
