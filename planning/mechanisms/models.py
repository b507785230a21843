import uuid
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from core.fields import PartialDateField, in_order
from participants.models import Action, Change, Organisation, Role, User
from participants.visibility import VisibleQuerySet
from planning.mechanisms.parts import Part, location_names

TEXTS = ("function", "mode", "cause", "effect", "detected_by", "action")
SCORES = ("severity", "detection")


class Entered(models.Model):
    """A worksheet or a row: something that people fill in, and that the history follows."""

    entered: ClassVar[tuple[str, ...]]

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)

    class Meta:
        abstract = True

    @classmethod
    def label(cls, name: str) -> str:
        field: Any = cls._meta.get_field(name)
        return field.verbose_name

    def snapshot(self) -> dict[str, str]:
        """What has been entered, as people read it. Empty items are left out."""
        values = {name: getattr(self, name) for name in self.entered}
        return {name: _shown(name, value) for name, value in values.items() if value}


def _shown(name: str, value: Any) -> str:
    if name == "locations":
        return location_names(value)
    return Part(value).label if name == "part" else "yes" if value is True else str(value)


class Worksheet(Entered):
    """One utility's FMEA of a selection of its units."""

    entered = ("name", "where", "first", "last")

    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="+", editable=False)
    # It rises with each save of the worksheet or of its rows.
    version = models.PositiveIntegerField(default=0, editable=False)
    withdrawn = models.BooleanField(default=False, editable=False)

    name = models.CharField("Name", max_length=80)
    where = models.TextField("Only where", blank=True)
    first = PartialDateField("From", null=True, blank=True)
    last = PartialDateField("To", null=True, blank=True)

    objects = VisibleQuerySet.as_manager()

    class Meta:
        verbose_name = "FMEA worksheet"
        ordering = ["name", "pk"]
        constraints = [models.CheckConstraint(condition=in_order("first", "last"), name="fmea_period_in_order")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("fmea", args=[self.uid])

    def save_as(self, actor: User, edits: Sequence[tuple[Entered, Mapping[str, str]]], action: Action) -> None:
        """Save each record, with an entry in the history of how it differs from its earlier snapshot.

        The caller holds the worksheet in a transaction.
        """
        self.version += 1
        self.save()
        about = {"subject": self.uid, "version": self.version, "action": action, "organisation": self.utility}
        for record, before in edits:
            record.save()
            names = {"record": record.uid, "record_type": record._meta.label_lower}
            Change.between(before, record.snapshot(), actor, **names, **about).save()


def member_of(utility: Organisation) -> User:
    """Whose view a worksheet's conditions are read with, so that they mean the same to the pool's staff."""
    return User(role=Role.VIEWER, organisation=utility)


def _score(label: str) -> Any:
    return models.IntegerField(label, null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(10)])


class RowQuerySet(VisibleQuerySet["Row"]):
    utility_path = "worksheet__utility"


class Row(Entered):
    """One cause of one failure mode."""

    entered = ("part", *TEXTS, "locations", *SCORES, "left_out")

    worksheet = models.ForeignKey(Worksheet, models.CASCADE, related_name="rows", editable=False)
    number = models.PositiveIntegerField(editable=False)
    # Where it was started from, and its snapshot then. Both are empty for a row that the user added.
    source = models.CharField(max_length=40, blank=True, editable=False)
    started = models.JSONField(default=dict, editable=False)

    part = models.CharField("Part", max_length=20, choices=Part)
    function = models.CharField("Function", max_length=300, blank=True)
    mode = models.CharField("Failure mode", max_length=300)
    cause = models.CharField("Cause", max_length=300, blank=True)
    effect = models.CharField("Effect", max_length=300, blank=True)
    detected_by = models.CharField("Detected by", max_length=300, blank=True)
    action = models.CharField("Action", max_length=300, blank=True)
    # Codes of Form 2's item 10, in order.
    locations = models.JSONField("Form 2 locations", default=list, blank=True)
    severity = _score("Severity")
    detection = _score("Detection")
    left_out = models.BooleanField("Left out", default=False)

    objects = RowQuerySet.as_manager()

    class Meta:
        verbose_name = "FMEA row"
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["worksheet", "number"], name="fmea_row_number"),
            *(
                models.CheckConstraint(condition=models.Q(**{f"{name}__range": (1, 10)}), name=f"fmea_{name}_range")
                for name in SCORES
            ),
        ]

    def __str__(self) -> str:
        return f"Row {self.number}"

    def get_absolute_url(self) -> str:
        return f"{self.worksheet.get_absolute_url()}#row-{self.number}"

    @property
    def origin(self) -> str:
        """Which of its words are published, and which the user's."""
        if not self.source:
            return "Yours"
        now = self.snapshot()
        changed = [name for name in ("part", *TEXTS, "locations") if now.get(name) != self.started.get(name)]
        yours = ", ".join(self.label(name).lower().replace("form 2 ", "") for name in changed)
        return f"{self.source}; yours: {yours}" if yours else self.source
