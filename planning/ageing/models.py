"""A unit's ageing records. They are the owner's plans, so no manufacturer sees them."""

import zlib
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
from django.db import models
from django.urls import reverse

from core.digits import level_text
from lifestats.ageing import Profile
from lifestats.stochastic_life import FAMILIES, Distribution, Impact, ParameterError
from planning.ageing.choices import Effect, Family, Paper, Part
from population.models import UnitRecord
from records import fields
from records.exceptions import Problem
from records.items import Heading, ModelLayout
from records.value_types import Number, Text

if TYPE_CHECKING:
    from population.dossier import Dossier

MAX_TERMS = 30
YEARS = Number(0, 200, "years")
SIZES = ("typical", "deviation", "least", "most")


class AgeingRecord(UnitRecord):
    # The part of the ageing page that lists it.
    section = ""

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return f"{reverse('ageing', args=[self.unit.uid])}#{self.section}"


class Series(AgeingRecord):
    """One uploaded hot-spot file. Its bulk is in `Readings`, so that this row is quick to load."""

    section = "paper"

    name = fields.TextField("File name", Text(200), required=True)
    paper = fields.ChoiceField(
        "Paper", choices=Paper, required=True, help_text="Kraft ages normally at 98 °C, and upgraded paper at 110 °C."
    )
    note = fields.TextField("Note", Text(200), help_text="Such as which sensor or model it came from.")
    period = fields.TextField("Period")
    loss_of_life = fields.NumberField("Loss of life, by itself", Number(0, 1e13, "hours"))
    hours = models.FloatField()
    # The loss for each kind of paper, so that correcting the paper reads no file.
    losses = models.JSONField(default=dict)
    # What the reading left out or doubted.
    findings = models.JSONField(default=list, blank=True)
    # Of the profile, by which a second upload of the same readings is known.
    sha256 = models.CharField(max_length=64)

    class Meta:
        verbose_name = "hot-spot series"
        verbose_name_plural = "hot-spot series"

    def __str__(self) -> str:
        return f"the series {self.name}"

    @property
    def paper_key(self) -> str:
        return Paper(self.paper).name.lower()

    @property
    def description(self) -> str:
        return " · ".join(filter(None, (self.period, f"{Paper(self.paper).label.lower()} paper", self.note)))

    def set_derived_fields(self) -> None:
        if self.losses and self.paper in Paper.values:
            self.loss_of_life = float(f"{self.losses[self.paper_key]:.6g}")

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        for other in dossier.others(self):
            if other.sha256 == self.sha256:
                yield Problem(self, None, f"The unit already has these readings, from {other.name}.", other)


class Readings(models.Model):
    """A series' file as it came, and the profile that was read from it. Both are compressed, and never change."""

    series = models.OneToOneField(Series, models.PROTECT, primary_key=True, related_name="+")
    file = models.BinaryField()
    # Little-endian doubles: the edges, then the hot spots.
    profile = models.BinaryField()

    class Meta:
        verbose_name_plural = "readings"

    @staticmethod
    def pack(profile: Profile) -> bytes:
        return zlib.compress(profile.edges.astype("<f8").tobytes() + profile.hot_spot.astype("<f8").tobytes())

    @staticmethod
    def unpack(packed: bytes | memoryview) -> Profile:
        return Profile(*np.array_split(np.frombuffer(zlib.decompress(packed), "<f8"), 2))


class Factor(AgeingRecord):
    """An event that consumed or extended life: an LK or LM of the equivalent life (Franzén and Karlsson, 4.2)."""

    section = "equivalent"

    name = fields.TextField("What happened", required=True, help_text="Such as a close-in fault, or drying out.")
    happened = fields.DateField("Date")
    effect = fields.ChoiceField("Effect", choices=Effect, required=True)
    years = fields.NumberField("Years", YEARS, required=True, help_text="How much life it consumed or gave back.")

    layout = ModelLayout(
        Heading(
            "Stress or remedy",
            "name",
            "Something that has happened, and made the unit older or younger than its years. "
            "The figure is your own judgement: none is published.",
        )
    )

    class Meta:
        verbose_name = "stress or remedy"

    def __str__(self) -> str:
        return f"“{self.name}”"

    @property
    def signed_years(self) -> float:
        return self.years if self.effect == Effect.CONSUMES else -self.years

    @property
    def description(self) -> str:
        years = self.layout["years"].value_type.show(f"{self.years:g}")
        verb = "consumed" if self.effect == Effect.CONSUMES else "gave back"
        if self.happened:
            return f"{verb} {years} · {self.happened}"
        return f"{verb} {years}"

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        yield from self.before_manufacture("happened")

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        for other in dossier.others(self):
            if (other.name.lower(), other.happened) == (self.name.lower(), self.happened):
                yield Problem(self, "name", f"{self} is entered twice with the same date, and both would count.")


class Term(AgeingRecord):
    """The design life, a fault or a maintenance: X, Y or Z of the stochastic lifetime (Franzén and Karlsson, 4.3.1)."""

    section = "lifetime"

    part = fields.ChoiceField("Kind", choices=Part, required=True)
    name = fields.TextField("Name", help_text="Such as through faults, or oil reclamation.")

    family = fields.ChoiceField("Distribution", choices=Family, required=True)
    typical = fields.NumberField("Typical (years)", YEARS, help_text="The mean, or a triangle’s peak. Not for uniform.")
    deviation = fields.NumberField("Standard deviation (years)", YEARS, help_text="For normal, lognormal and Weibull.")
    least = fields.NumberField("Least (years)", YEARS, help_text="For uniform and triangular.")
    most = fields.NumberField("Most (years)", YEARS, help_text="For uniform and triangular.")

    chance = fields.NumberField(
        "Chance that it happens (%)", Number(0, 100, "%"), help_text="For what happens once at most."
    )
    times = fields.NumberField("Or times, on average", Number(0, 30, "times"), help_text="For what recurs at random.")

    layout = ModelLayout(
        Heading(
            "Term",
            "part",
            "The lifetime is the design life, less what faults take, plus what maintenance adds. "
            "The figures are your own judgement: none is published.",
        ),
        Heading("How many years", "family", "Fill in only what the distribution needs."),
        Heading(
            "How often", "chance", "For a fault or maintenance, in the whole life. With both empty, it happens once."
        ),
    )

    class Meta:
        verbose_name = "lifetime term"
        constraints = [
            models.UniqueConstraint(
                fields=["unit"], condition=models.Q(part=Part.DESIGN, withdrawn=False), name="one_design_life"
            ),
        ]

    def __str__(self) -> str:
        return f"the term “{self.title}”"

    @property
    def title(self) -> str:
        return f"{Part(self.part).label}: {self.name}" if self.name else Part(self.part).label

    @property
    def needed(self) -> tuple[str, ...]:
        return FAMILIES[Family(self.family).name.lower()]

    @property
    def distribution(self) -> Distribution:
        return Distribution(Family(self.family).name.lower(), **{name: getattr(self, name) for name in self.needed})

    @property
    def impact(self) -> Impact:
        return Impact(self.distribution, 1 if self.chance is None else self.chance / 100, self.times)

    @property
    def description(self) -> str:
        sizes = (" ± " if "deviation" in self.needed else " to ").join(
            f"{getattr(self, name):g}" for name in self.needed if name != "typical" or "most" not in self.needed
        )
        words = [Family(self.family).label, self.layout["most"].value_type.show(sizes)]
        if self.family == Family.TRIANGULAR:
            words.append(f"peak at {self.typical:g}")
        if self.chance is not None:
            words.append(f"with a chance of {level_text(self.chance / 100)}")
        if self.times is not None:
            words.append(f"{self.times:g} times on average")
        return ", ".join(words)

    def errors(self, today: date) -> Iterator[Problem]:
        yield from list(super().errors(today)) or self._misfits() or self._impossible()

    def _misfits(self) -> list[Problem]:
        family = Family(self.family).label
        messages = {}
        for name in SIZES:
            is_given = getattr(self, name) is not None
            if name in self.needed and not is_given:
                messages[name] = f"{family} needs this."
            elif is_given and name not in self.needed:
                messages[name] = f"{family} has no use for this. Empty it."
        often = [name for name in ("chance", "times") if getattr(self, name) is not None]
        if self.part == Part.DESIGN:
            messages |= dict.fromkeys(often, "This is only for a fault or maintenance. Empty it.")
        elif len(often) > 1:
            messages["times"] = "Give a chance or a number of times, not both."
        return [Problem(self, name, message) for name, message in messages.items()]

    def _impossible(self) -> list[Problem]:
        try:
            _ = self.distribution
        except ParameterError as error:
            return [Problem(self, error.name, str(error))]
        return []

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        others = dossier.others(self)
        for other in others:
            if self.part == other.part == Part.DESIGN:
                yield Problem(self, "part", "The unit already has a design life. Edit or withdraw that one.", other)
        if len(others) >= MAX_TERMS and self.uid in dossier.edits:
            yield Problem(self, None, f"A unit has at most {MAX_TERMS} terms. Join some, or withdraw one.")
