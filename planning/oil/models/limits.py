"""The limits by which one utility's oil is judged."""

from functools import cached_property

from django.urls import reverse

from lifestats.dissolved_gas import Limits
from planning.oil.layouts import DEFAULTS, LIMITS, gas_limits
from planning.parameters import UtilityParameters


class OilLimits(UtilityParameters):
    """The limits that one utility has changed or added. Change them with `planning.oil.standings.save_limits`."""

    layout = LIMITS
    defaults = DEFAULTS

    class Meta:
        verbose_name = "oil limits"
        verbose_name_plural = "oil limits"

    def get_absolute_url(self) -> str:
        return reverse("oil_limits", args=[self.utility.uid])

    @cached_property
    def gases(self) -> Limits:
        return gas_limits(self.values)
