import uuid
from typing import ClassVar, Self

from django.db import models, transaction
from django.db.models import Exists, OuterRef, Q

from core.fields import PartialDateField
from participants.models import Organisation, revise
from participants.visibility import VisibleQuerySet


class MissedRowQuerySet(VisibleQuerySet["MissedRow"]):
    def open(self) -> Self:
        return self.filter(followed_by=None, dismissed=False, may_count=True)

    def waiting_for_unit(self) -> Self:
        """The rows that lack only their unit. Adding it as an earlier unit loads them."""
        dismissed = self.model.objects.filter(dismissed=True, utility=OuterRef("utility"), named=OuterRef("named"))
        # Nobody is shown a row that cannot count, so it goes with a dismissed row that names the same thing.
        stands = Q(may_count=True) | ~Exists(dismissed)
        return self.filter(stands, followed_by=None, dismissed=False).exclude(date=None)

    @transaction.atomic
    def dismiss(self) -> int:
        """Stop reporting these rows, and return how many they are."""
        utility_ids = set(self.values_list("utility", flat=True))
        count = self.update(dismissed=True)
        revise(*utility_ids)
        return count

    def of_register(self, wanted: bool = True) -> Self:
        return self.filter(kind="population") if wanted else self.exclude(kind="population")


class MissedRow(models.Model):
    """A row that an import left out, although it may be a transformer or a transformer's forced outage.

    Rates are wrong if it is one. So it is reported until a later file has the row, or someone dismisses it.
    """

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    # The import that left it out, and a later one whose file had the row again.
    batch = models.UUIDField()
    followed_by = models.UUIDField(null=True)
    # The kind of file, as `load` names it.
    kind = models.CharField(max_length=12)
    # Such as the row's serial, reference or date. A later file's row is recognised by this.
    key = models.TextField()
    # The unit as the row named it, and where the row is and why it was left out.
    named = models.TextField()
    note = models.TextField()
    dismissed = models.BooleanField(default=False)
    # False for a row, such as planned work, that is kept only because it shows that an earlier unit was there.
    may_count = models.BooleanField(default=True)

    # The rest is filled only for a sound row whose unit was not found: whom it names, its date and its record's items.
    station = models.TextField(default="")
    user_id = models.TextField(default="")
    manufacturer = models.TextField(default="")
    serial = models.TextField(default="")
    date = PartialDateField(null=True)
    items = models.JSONField(default=dict)

    objects: ClassVar = MissedRowQuerySet.as_manager()
