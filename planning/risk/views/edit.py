"""The view that changes a utility's risk parameters."""

from functools import cached_property
from typing import Any

from django.urls import reverse

from planning.condition.epri_defaults import CURVE
from planning.condition.models import Parameters
from planning.parameter_views import ParametersView
from planning.risk.views.read import page_context
from records.items import Item

FITTED = "The fitted values are filled in below. Save to use them."


class RiskParametersView(ParametersView):
    model = Parameters
    template_name = "risk/parameters.html"

    @property
    def fitted(self) -> dict[str, str]:
        """The values that the calibration page proposes in the URL."""
        asked = self.request.GET
        return {name: asked[name] for name in (*CURVE, "test_strength") if name in asked and self.can_edit}

    @cached_property
    def frame(self) -> dict[str, Any]:
        return page_context(self.request, "parameters", self.utility)

    def get_initial(self) -> dict[str, str]:
        return super().get_initial() | self.fitted

    def get_placeholder(self, item: Item) -> str:
        return item.value_type.show(super().get_placeholder(item))

    def get_context_data(self) -> dict[str, Any]:
        fitted = self.request.method != "POST" and self.fitted and FITTED
        back = {"get_absolute_url": self.get_success_url()}
        return super().get_context_data() | self.frame | {"fitted": fitted, "back": back}

    def get_success_url(self) -> str:
        return reverse("risk") + self.frame["kept"]
