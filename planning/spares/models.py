"""The spares group."""

import math
from typing import Any, ClassVar, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from participants.models import Action, User
from population.choices import Phases
from records.versioned.models import UtilityRecord, UtilityRecordQuerySet
from tabular.numbers import write_number

RANGES: dict[str, tuple[float, float]] = {
    "mva_over": (0, 5000),
    "mva_up_to": (0.001, 5000),
    "on_hand": (0, 1000),
    "on_order": (0, 1000),
    "evaluation_months": (0, 120),
    "rebuild_months": (0.1, 120),
    "transport_months": (0, 120),
    "service_level": (50, 99.9),
    "growth": (-20, 20),
    "mobile_days": (1, 730),
    "min_expected": (1, 20),
    "from_year": (1880, 2200),
    "units": (1, 100_000),
}


def _within(name: str) -> list[Any]:
    return [MinValueValidator(RANGES[name][0]), MaxValueValidator(RANGES[name][1])]


class Ltc(models.IntegerChoices):
    """Whether a group's units have a load tap changer. A spare can replace units of the same or a lower value."""

    WITHOUT = 1, "No LTC"
    EITHER = 2, "With or without LTC"
    WITH = 3, "With LTC"


class Basis(models.IntegerChoices):
    """What a group's recommended stock rests on."""

    FLEET = 1, "The fleet model"
    HISTORY = 2, "The group’s own history (Kogan)"


class GroupQuerySet(UtilityRecordQuerySet["Group"]):
    def named(self, name: str) -> Self:
        return self.filter(name__iexact=name)


class Group(UtilityRecord):
    """The units that one stock of spares serves, and the choices for its plan."""

    noun = "group"
    permission_denied_message = "Only the utility’s engineers and managers change its spares groups."

    name = models.CharField("Name", max_length=80)
    # Rated voltages, highest first: `138; 132`.
    h_kv = models.CharField("H winding (kV)", max_length=60)
    x_kv = models.CharField("X winding (kV)", max_length=60, blank=True)
    mva_over = models.FloatField("MVA over", null=True, blank=True, validators=_within("mva_over"))
    mva_up_to = models.FloatField("MVA up to", null=True, blank=True, validators=_within("mva_up_to"))
    ltc = models.PositiveSmallIntegerField("Load tap changer", choices=Ltc, default=Ltc.EITHER)
    phases = models.PositiveSmallIntegerField("Phases", choices=Phases, null=True, blank=True)
    # The whole stock as a typed number, which is empty once the records give it. `store.GroupStock` chooses.
    on_hand = models.IntegerField("Spares on hand", null=True, blank=True, validators=_within("on_hand"))
    on_order = models.IntegerField("Spares on order", default=0, validators=_within("on_order"))
    lends = models.BooleanField("Its surplus may stand in for smaller units", default=True)
    evaluation_months = models.FloatField("Evaluation (months)", default=4, validators=_within("evaluation_months"))
    rebuild_months = models.FloatField("Rebuild or purchase (months)", default=13, validators=_within("rebuild_months"))
    transport_months = models.FloatField("Transport (months)", default=1, validators=_within("transport_months"))
    service_level = models.FloatField("Service level (%)", default=95, validators=_within("service_level"))
    growth = models.FloatField("Growth (% a year)", default=0, validators=_within("growth"))
    mobile_days = models.FloatField("Days a mobile stays", default=30, validators=_within("mobile_days"))
    min_expected = models.FloatField("Least expected failures", default=3, validators=_within("min_expected"))
    basis = models.PositiveSmallIntegerField("Basis", choices=Basis, default=Basis.FLEET)
    from_year = models.IntegerField("Rate from year", null=True, blank=True, validators=_within("from_year"))
    units = models.IntegerField("Units in service now", null=True, blank=True, validators=_within("units"))
    # The user's own yearly table, as CSV. If given, it is used in place of the ledger.
    table = models.TextField("Yearly table", blank=True)

    objects: ClassVar[Any] = GroupQuerySet.as_manager()

    class Meta:
        verbose_name = "spares group"
        ordering = ["name", "pk"]
        constraints = [
            models.CheckConstraint(condition=models.Q(mva_over__lt=models.F("mva_up_to")), name="spares_mva_in_order"),
            *(
                models.CheckConstraint(condition=models.Q(**{f"{name}__range": limits}), name=f"spares_{name}_range")
                for name, limits in RANGES.items()
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("spares_plan", args=[self.uid])

    @property
    def uses_fleet_model(self) -> bool:
        """Whether the stock rests on the fleet model. That model knows nothing of a group's own table."""
        return self.basis == Basis.FLEET and not self.table

    @property
    def voltages(self) -> tuple[set[float], set[float]]:
        """The rated voltages of the H and X windings. An empty set means any voltage."""
        h_kv, x_kv = ({float(kv) for kv in text.split(";") if kv} for text in (self.h_kv, self.x_kv))
        return h_kv, x_kv

    @property
    def ratings(self) -> str:
        limits = (("over", self.mva_over), ("up to", self.mva_up_to))
        mva = " ".join(f"{word} {write_number(limit)}" for word, limit in limits if limit)
        parts = [
            "/".join(kv.replace("; ", " or ") for kv in (self.h_kv, self.x_kv) if kv) + " kV",
            mva and f"{mva} MVA",
            self.phases and Phases(self.phases).label.lower(),
            {Ltc.WITH: "with LTC", Ltc.WITHOUT: "no LTC"}.get(Ltc(self.ltc)),
        ]
        return ", ".join(str(part) for part in parts if part)

    def overlaps(self, other: "Group") -> bool:
        """Say whether a unit could belong to both groups."""
        return (
            all(not a or not b or a & b for a, b in zip(self.voltages, other.voltages, strict=True))
            and (self.phases == other.phases or None in (self.phases, other.phases))
            and {self.ltc, other.ltc} != {Ltc.WITH, Ltc.WITHOUT}
            and not (self._is_above(other) or other._is_above(self))
        )

    def is_like(self, other: "Group") -> bool:
        """Say whether the groups differ only in size or LTC and share no unit, so that one spare could suit both."""
        return (self.voltages, self.phases) == (other.voltages, other.phases) and not self.overlaps(other)

    def stands_in_for(self, other: "Group") -> bool:
        """Say whether this group's spares may replace the other group's units.

        They must be larger, or be the same size and have an LTC that the other group does not need.
        """
        as_large = bool(self.mva_up_to) and (self.mva_over, self.mva_up_to) == (other.mva_over, other.mva_up_to)
        return self.lends and self.is_like(other) and self.ltc >= other.ltc and (as_large or self._is_above(other))

    def _is_above(self, other: "Group") -> bool:
        return (self.mva_over or 0) >= (other.mva_up_to or math.inf)

    def conflicts(self) -> dict[str, str]:
        taken = Group.objects.live().named(self.name).filter(utility=self.utility).exclude(pk=self.pk).exists()
        return {"name": "There is already a group of this name."} if taken else {}

    def restore_error(self) -> str:
        return "another group now has this name. Rename one of them first." if self.conflicts() else ""

    def save_as(self, actor: User, before: dict[str, str], action: Action) -> None:
        """Save the group, with an entry in the history. `before` is its snapshot from before the edit."""
        self.save_edits(actor, [(self, before)], action)


ENTERED = Group.editable_fields()
