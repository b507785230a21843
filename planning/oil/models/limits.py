"""The limits by which one utility's oil is judged."""

from functools import cached_property
from typing import Any, Self

from django.db import models
from django.urls import reverse

from lifestats.dissolved_gas import Limits
from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet
from planning.oil.layouts import DEFAULTS, LIMITS, gas_limits
from records.items import Item
from records.models import Record


class OilLimits(Record):
    """The limits that one utility has changed or added. Change them with `planning.oil.standings.save_limits`."""

    layout = LIMITS

    utility = models.OneToOneField(Organisation, models.PROTECT, related_name="+")
    # Only the items that it has given, as written.
    given = models.JSONField(default=dict, blank=True)

    objects = VisibleQuerySet.as_manager()

    class Meta:
        verbose_name = "oil limits"
        verbose_name_plural = "oil limits"

    def get_absolute_url(self) -> str:
        return reverse("oil_limits", args=[self.utility.uid])

    @classmethod
    def of(cls, utility: Organisation, user: User) -> Self:
        """The utility's limits. If it has given none, they are unsaved and at version 0."""
        found: Any = cls.objects.visible_to(user).filter(utility=utility).first()
        return found or cls(utility=utility, version=0)

    def filled_items(self) -> list[tuple[Item, Any]]:
        return [(self.layout[name], value) for name, value in self.layout.read(self.given).items()]

    def snapshot(self) -> dict[str, str]:
        return dict(self.given)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Each limit as given, or else its default. One that has neither is missing."""
        return DEFAULTS | self.layout.read(self.given)

    @cached_property
    def gases(self) -> Limits:
        return gas_limits(self.values)
