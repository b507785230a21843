import uuid
from typing import ClassVar

from django.db import models
from django.utils import timezone

from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet


class DeclinedOffer(models.Model):
    """Someone's word that a position had no earlier unit, although its entries suggest one."""

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    utility = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    # `Offer.key`: the position and the time that were asked about.
    key = models.CharField(max_length=32)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    when = models.DateTimeField(default=timezone.now)

    objects: ClassVar = VisibleQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["utility", "key"], name="declined_offer_once")]
