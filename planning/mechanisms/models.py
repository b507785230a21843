"""The FMEA worksheet and its rows."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, ClassVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from core.fields import PartialDateField, in_order
from participants.history import HistoryEntry
from participants.models import Action, Change, Organisation, Role, User
from participants.visibility import VisibleQuerySet
from planning.mechanisms.parts import Part, location_names
from records.versioned.models import TrackedModel, UtilityRecord

TEXTS = ("function", "mode", "cause", "effect", "detected_by", "action")
SCORES = ("severity", "detection")


class Entered(TrackedModel):
    """Base class of a worksheet and a row. `entered` names the fields that the history follows."""

    entered: ClassVar[tuple[str, ...]]

    class Meta:
        abstract = True

    @classmethod
    def label(cls, name: str) -> str:
        field: Any = cls._meta.get_field(name)
        return field.verbose_name

    def snapshot(self) -> dict[str, str]:
        """Return the entered fields as readable text, leaving out the empty ones."""
        values = {name: getattr(self, name) for name in self.entered}
        return {name: _shown(name, value) for name, value in values.items() if value}


def _shown(name: str, value: Any) -> str:
    if name == "locations":
        return location_names(value)
    if name == "part":
        return Part(value).label
    if value is True:
        return "yes"
    return str(value)


class Worksheet(Entered, UtilityRecord):
    """One utility's FMEA of a selection of its units."""

    entered = ("name", "where", "first", "last")
    noun = "worksheet"
    permission_denied_message = "Only the utility’s engineers and managers change its FMEA worksheets."

    name = models.CharField("Name", max_length=80)
    where = models.TextField("Only where", blank=True)
    first = PartialDateField("From", null=True, blank=True)
    last = PartialDateField("To", null=True, blank=True)

    class Meta:
        verbose_name = "FMEA worksheet"
        ordering = ["name", "pk"]
        constraints = [models.CheckConstraint(condition=in_order("first", "last"), name="fmea_period_in_order")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("fmea", args=[self.uid])

    def save_as(self, actor: User, edits: Sequence[tuple[Entered, Mapping[str, str]]], action: Action) -> None:
        """Save edits of the worksheet or of its rows, with entries in the history."""
        self.save_edits(actor, edits, action)

    def history_entries(self, changes: Iterable[Change]) -> list[HistoryEntry]:
        """Describe the changes for a page. One save gives one entry, even if it changed many rows."""
        numbers = dict(self.rows.values_list("uid", "number"))
        entries = []
        for _, group in groupby(changes, key=lambda change: change.version):
            saved = list(group)[::-1]
            number = numbers.get(saved[0].record)
            model = Row if number else Worksheet
            what = f"row {number}" if number else self.noun
            differences = [
                (
                    model.label(name) + (f", row {numbers[change.record]}" if len(saved) > 1 else ""),
                    change.before.get(name, ""),
                    change.after.get(name, ""),
                )
                for change in saved
                for name in model.entered
                if name in change.before | change.after
            ]
            entries.append(HistoryEntry(saved[0], f"{len(saved)} rows" if len(saved) > 1 else what, differences))
        return entries


def member_of(utility: Organisation) -> User:
    """Return an unsaved viewer at the utility.

    A worksheet's conditions are read as this user, so that they mean the same when the pool's staff open it.
    """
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
    # The row's published source, and its first snapshot. Both are empty for a row that the user added.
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
        """The row's source, and the fields that the user has changed since."""
        if not self.source:
            return "Yours"
        now = self.snapshot()
        changed = [name for name in ("part", *TEXTS, "locations") if now.get(name) != self.started.get(name)]
        yours = ", ".join(self.label(name).lower().replace("form 2 ", "") for name in changed)
        return f"{self.source}; yours: {yours}" if yours else self.source
