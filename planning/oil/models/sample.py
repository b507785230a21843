"""One sample of a unit's oil, with the laboratory's results."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Self

from django.db import models
from django.urls import reverse

from lifestats.dissolved_gas import GASES
from planning.oil.choices import Compartment, Fluid
from planning.oil.fields import MeasurementField, WordedField
from planning.oil.layouts import QUALITY_TESTS
from planning.oil.value_types import Concentration, Measurement, PowerFactor
from population.models import Unit, UnitRecord
from population.models.unit_record import MatchTest, Values
from records import fields
from records.exceptions import Problem
from records.items import Heading, ModelLayout
from records.value_types import Text

if TYPE_CHECKING:
    from population.dossier import Dossier

GAS = Concentration(0, 1_000_000, also_in=("%", "ppb"))
MEASURED = (*GASES, "o2", "n2", "furan_2fal", *QUALITY_TESTS)
# Results above these are possible, but more often have the wrong unit or decimal mark.
DOUBTFUL = {
    **dict.fromkeys((*GASES, "o2"), 100_000),
    "n2": 200_000,
    "furan_2fal": 15,
    "water": 2000,
    "breakdown_kv": 110,
    "acidity": 2,
    "interfacial_tension": 60,
}
# Oil holds tens of thousands of ppm of nitrogen, and even degassed oil holds hundreds.
MIN_LIKELY_NITROGEN = 100


class OilSample(UnitRecord):
    """One sample, and what the laboratory found in it. Manufacturers never see samples.

    A result is None if it was not measured, `BelowDetection`, or a number. `float()` gives 0 for `BelowDetection`.
    """

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="oil_samples")

    sampled = fields.DateField("Sample date", required=True, help_text="When it was drawn, not when it was analysed.")
    compartment = WordedField(
        "Compartment", choices=Compartment, help_text="Empty means the main tank. Only that is given a status."
    )
    fluid = WordedField("Fluid", choices=Fluid, help_text="Empty means as last stated, or else as on Form 1.")
    after_processing = fields.FlagField(
        "After oil processing", help_text="The first sample since the oil was degassed, reclaimed or changed."
    )

    h2 = MeasurementField("Hydrogen, H₂", GAS)
    ch4 = MeasurementField("Methane, CH₄", GAS)
    c2h6 = MeasurementField("Ethane, C₂H₆", GAS)
    c2h4 = MeasurementField("Ethylene, C₂H₄", GAS)
    c2h2 = MeasurementField("Acetylene, C₂H₂", GAS)
    co = MeasurementField("Carbon monoxide, CO", GAS)
    co2 = MeasurementField("Carbon dioxide, CO₂", GAS)
    o2 = MeasurementField("Oxygen, O₂", GAS)
    n2 = MeasurementField("Nitrogen, N₂", GAS)

    furan_2fal = MeasurementField("2-FAL (ppm)", Concentration(0, 100), help_text="For ppb, write “250 ppb”.")
    water = MeasurementField("Water (ppm)", Concentration(0, 100_000))
    breakdown_kv = MeasurementField("Breakdown voltage (kV)", Measurement(0, 200, "kV"))
    acidity = MeasurementField("Acidity (mg KOH/g)", Measurement(0, 20, "mg KOH/g"))
    interfacial_tension = MeasurementField("Interfacial tension (mN/m)", Measurement(0, 80, "mN/m"))
    power_factor = MeasurementField("Power factor (%)", PowerFactor(0, 100))

    laboratory = fields.TextField("Laboratory")
    reference = fields.TextField("Reference", help_text="The laboratory’s number. It tells one day’s samples apart.")
    note = fields.TextField("Note", Text(2000, lines=True))

    date_item = "sampled"
    layout = ModelLayout(
        Heading("Sample", "sampled"),
        Heading(
            "Dissolved gases (ppm)", "h2", "Write <1 or ND for below detection. Leave empty what was not measured."
        ),
        Heading("Paper and oil quality", "furan_2fal"),
        Heading("Laboratory", "laboratory"),
    )

    def __str__(self) -> str:
        where = "" if self.is_main_tank else f" ({self.get_compartment_display().lower()})"
        return f"{super().__str__()}{where}"

    def get_absolute_url(self) -> str:
        return f"{reverse('oil_unit', args=[self.unit.uid])}#r-{self.uid}"

    @property
    def is_main_tank(self) -> bool:
        return self.compartment in (None, Compartment.MAIN_TANK)

    @classmethod
    def can_keep(cls, name: str) -> bool:
        """Left empty, these items would have a sample judged by limits or changes that do not apply to it."""
        return name not in ("compartment", "fluid", "after_processing") and super().can_keep(name)

    @classmethod
    def match_tests(cls, values: Values, siblings: Sequence[Values]) -> list[MatchTest]:
        """A row means the sample of its date and compartment. References, if both have one, must agree too."""
        same_date = super().match_tests(values, siblings)[0]
        compartment = values.get("compartment") or Compartment.MAIN_TANK
        reference = values.get("reference") or ""

        def same_place(record: Any) -> bool:
            return (record.compartment or Compartment.MAIN_TANK) == compartment and same_date(record)

        return [
            lambda record: record.reference == reference and same_place(record),
            lambda record: not (record.reference and reference) and same_place(record),
        ]

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        if not (self.note or self.kept or self.after_processing) and all(
            getattr(self, name) is None for name in MEASURED
        ):
            yield Problem(self, "h2", "Give at least one result.")

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        if self.uid in dossier.edits:
            keys = {name: getattr(self, name) for name in ("sampled", "compartment", "reference")}
            for other in filter(self.match_tests(keys, [])[0], dossier.others(self)):
                yield Problem(self, "sampled", self.same_date_message(other), other)

    def same_date_message(self, other: Self) -> str:
        return f"The unit already has {other}. If these are two samples, give each its own reference."

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        if (made := self.unit.manufactured) and self.sampled.is_before(made):
            yield Problem(self, "sampled", f"The sample of {self.sampled} is before the unit was made, {made}.")
        for name, most in DOUBTFUL.items():
            if isinstance(value := getattr(self, name), int | float) and value > most:
                yield self._doubt(name, "is unusually high. Check its unit and its decimal mark.")
        if isinstance(self.n2, int | float) and 0 < self.n2 < MIN_LIKELY_NITROGEN:
            yield self._doubt("n2", "is too little for oil. Check its unit and its decimal mark.")
        elif self.n2 and self.o2 and float(self.o2) > float(self.n2) > 0:
            yield self._doubt("o2", "is more than the nitrogen. Check that the two are not swapped.")
        if self.co2 is not None and not any(float(getattr(self, gas) or 0) for gas in GASES):
            yield Problem(self, "co2", f"Every gas on {self.sampled} is zero. Leave empty what was not measured.")
        if edit := dossier.edits.get(self.uid):
            had_gases = any(gas in edit.before for gas in GASES)
            if had_gases and all(getattr(self, gas) is None for gas in GASES):
                message = f"This empties the gases of {self.sampled}. Give a second sample its own reference."
                yield Problem(self, "h2", message)
            if self.fluid and self.is_main_tank and not self.after_processing:
                yield from self._fluid_change(dossier)

    def _fluid_change(self, dossier: "Dossier") -> Iterator[Problem]:
        """Question another fluid than was last stated, because it starts or stops the judging of the unit."""
        with_fluid = (other for other in dossier.others(self) if other.fluid and other.is_main_tank)
        stated = (other for other in with_fluid if other.sampled.is_before(self.sampled))
        last = max(stated, key=lambda sample: sample.sampled.first_day, default=None)
        if last and last.fluid != self.fluid:
            was = f"The fluid was {last.get_fluid_display().lower()} on {last.sampled}, and only mineral oil is judged."
            yield Problem(self, "fluid", f"{was} If it was changed, mark this sample as after oil processing.")

    def _doubt(self, name: str, why: str) -> Problem:
        item = self.layout[name]
        shown = item.value_type.show(item.value_type.write(getattr(self, name)))
        return Problem(self, name, f"{item.label.partition(' (')[0]} on {self.sampled}: {shown} {why}")
