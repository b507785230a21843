"""The lasting trace of each pending transfer."""

from typing import Self

from django.db import models
from django.utils import timezone

from participants.models import Organisation, User
from population.models.unit import Unit


class TransferClaimQuerySet(models.QuerySet["TransferClaim"]):
    def visible_to(self, user: User) -> Self:
        return self.all() if user.is_admin else self.none()

    def taken_back(self) -> Self:
        """Return the claims whose unit has since been removed by an undo, withdrawn, or given another identity.

        Each is annotated with `withdrawn`, which is None if the unit is gone.
        """
        unit = Unit.objects.filter(uid=models.OuterRef("unit_uid"))
        same = unit.filter(manufacturer=models.OuterRef("manufacturer"), serial_key=models.OuterRef("serial_key"))
        return self.exclude(models.Exists(same.filter(withdrawn=False))).annotate(
            withdrawn=models.Subquery(unit.values("withdrawn"))
        )


class TransferClaim(models.Model):
    """A utility entered a manufacturer and serial that another utility holds, and so learned that the pool has it.

    The claim outlives its unit, so that an admin can see if someone tries serial numbers and then takes them back.
    """

    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    unit_uid = models.UUIDField(db_index=True)
    manufacturer = models.ForeignKey(Organisation, models.SET_NULL, null=True, related_name="+")
    serial_key = models.TextField()
    # The manufacturer and serial, as they were entered.
    name = models.TextField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    source = models.TextField(blank=True)
    when = models.DateTimeField(default=timezone.now)

    objects = TransferClaimQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    @staticmethod
    def record(units: list[Unit], actor: User, source: str) -> None:
        """Store a claim for each of these units that is a pending transfer, unless it has that claim already."""
        pending = [unit for unit in units if unit.pending_transfer and not unit.withdrawn]
        stored = TransferClaim.objects.filter(unit_uid__in=[unit.uid for unit in pending])
        known = set(stored.values_list("unit_uid", "manufacturer", "serial_key"))
        TransferClaim.objects.bulk_create(
            TransferClaim(
                utility_id=unit.utility_id,
                unit_uid=unit.uid,
                manufacturer_id=unit.manufacturer_id,
                serial_key=unit.serial_key,
                name=f"{unit.manufacturer} {unit.serial}",
                user_id=actor.pk,
                source=source,
            )
            for unit in pending
            if (unit.uid, unit.manufacturer_id, unit.serial_key) not in known
        )
