"""The models of the stored ledger. Every row is derived from a unit's records, and can be rebuilt from them."""

from typing import TYPE_CHECKING, Any, Self

from django.db import models

from core.trigrams import IndexedText
from participants.models import Organisation
from participants.visibility import VisibleQuerySet
from population.counting import clock
from population.counting.facts import Exclusion
from population.models.unit import Unit
from population.models.unit_record import Row

if TYPE_CHECKING:
    from population.dossier import Dossier
    from population.models.installation import Installation


class OfUnitQuerySet(VisibleQuerySet[Row]):
    """Rows that are seen by whoever sees their unit."""

    utility_path = "unit__utility"
    maker_path = "unit__manufacturer"

    def shown_to_makers(self) -> models.Q:
        return models.Q(unit__withdrawn=False, unit__pending_transfer=False)


class LedgerQuerySet(OfUnitQuerySet[Row]):
    utility_path = "utility"


class LedgerRow(models.Model):
    """The columns that service and events share, so that the same selection applies to both (rule 12)."""

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="+")
    installation = models.ForeignKey("population.Installation", models.CASCADE, null=True, related_name="+")
    utility = models.ForeignKey(Organisation, models.CASCADE, related_name="+")
    # The same for every owner's record of one transformer, so that a transferred unit is counted once.
    transformer = models.BigIntegerField(db_index=True)
    exclusions = models.PositiveSmallIntegerField()
    # Copied from the unit, so that Example 1 needs no join.
    h_kv = models.FloatField(null=True)
    # The first in-service date, used to calculate ages. See `clock.anniversary_bases`.
    born_year = models.PositiveSmallIntegerField(null=True)
    born_common = models.BigIntegerField(null=True)
    born_leap = models.BigIntegerField(null=True)

    class Meta:
        abstract = True

    @classmethod
    def of(cls, dossier: "Dossier", installation: "Installation | None", exclusions: Exclusion, **fields: Any) -> Self:
        if born := dossier.ledger.born:
            fields["born_year"] = born.year
            fields["born_common"], fields["born_leap"] = clock.anniversary_bases(born.first_day)
        return cls(
            unit_id=dossier.unit.pk,
            transformer=dossier.unit.lineage or dossier.unit.pk,
            installation_id=installation.pk if installation else None,
            utility_id=dossier.unit.utility_id,
            exclusions=int(exclusions),
            h_kv=dossier.unit.h_kv,
            **fields,
        )


class Stretch(LedgerRow):
    """A period of one installation, in ticks. It is counted service if it has no exclusions."""

    start = models.BigIntegerField()
    end = models.BigIntegerField()

    objects = LedgerQuerySet.as_manager()

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(start__lt=models.F("end")), name="stretch_in_order")]
        indexes = [
            # A pool-wide report reads only this index. No query filters on its first column, so SQLite never prefers it
            # to the unit's or the utility's index, even without statistics.
            models.Index(fields=["h_kv", "exclusions", "utility", "transformer", "start", "end"], name="stretch_scan"),
            # For a subquery on one unit, as a utility's user. SQLite would else read the whole fleet for each unit.
            models.Index(fields=["utility", "unit"], name="stretch_of_unit"),
        ]


class State(models.IntegerChoices):
    IN_SERVICE = 1, "In service"
    DEENERGIZED = 2, "De-energized"
    REMOVED = 3, "Removed"
    SPARE = 4, "Spare"
    UNDATED = 5, "No in-service date"
    REMOVAL_UNDATED = 6, "Removal date to mend"


class Position(models.Model):
    """A unit's current or last installation and its state, stored for the lists."""

    unit = models.OneToOneField(Unit, models.CASCADE, primary_key=True, related_name="position")
    installation = models.ForeignKey("population.Installation", models.CASCADE, null=True, related_name="+")
    state = models.PositiveSmallIntegerField(choices=State)
    # True if some service may be uncounted because an in-service date is missing (rule 1).
    lacks_date = models.BooleanField()
    # True if a cell that decides counting is kept as text (rule 15).
    unmended = models.BooleanField(default=False)
    # Lower-case text for the search box: the serial (as typed and folded), and the station and user ID.
    serials = models.TextField(default="")
    place = models.TextField(default="")

    objects = OfUnitQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["unit"], condition=models.Q(lacks_date=True), name="position_lacks_date"),
            models.Index(fields=["unit"], condition=models.Q(unmended=True), name="position_unmended"),
        ]


class SearchText(IndexedText):
    """Every word by which a search may find a unit or its failures. Some are private, so no page may show this."""

    unit = models.OneToOneField(Unit, models.CASCADE, primary_key=True, related_name="+")

    @classmethod
    def of(cls, dossier: "Dossier") -> Self:
        unit = dossier.unit
        texts = [unit.serial_key, unit.serial_likeness, unit.own_words]
        texts += (text for record in dossier.live_loaded() for text in record.searched_texts())
        return cls(unit_id=unit.pk, text=" ".join(sorted(set(" ".join(texts).casefold().split()))))
