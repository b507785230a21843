"""The view that changes a utility's risk parameters."""

from functools import cached_property
from typing import Any

from django.urls import reverse

from planning.condition.epri_defaults import CURVE
from planning.condition.models import Parameters
from planning.parameter_views import ParametersView
from planning.risk.views.frame import frame_context
from records.items import Item

FITTED = "The fitted values are filled in below. Save to use them."


class RiskParametersView(ParametersView):
    model = Parameters
    template_name = "risk/parameters.html"

    @property
    def fitted(self) -> dict[str, str]:
        """The values that the calibration page proposes in the URL."""
        if not self.can_edit:
            return {}
        asked = self.request.GET
        return {name: asked[name] for name in (*CURVE, "test_strength") if name in asked}

    @cached_property
    def frame(self) -> dict[str, Any]:
        return frame_context(self.request, "parameters", self.utility)

    def get_initial(self) -> dict[str, str]:
        return super().get_initial() | self.fitted

    def get_placeholder(self, item: Item) -> str:
        return item.value_type.show(super().get_placeholder(item))

    def get_context_data(self) -> dict[str, Any]:
        context = super().get_context_data() | self.frame
        context["back"] = {"get_absolute_url": self.get_success_url()}
        if self.fitted and self.request.method != "POST":
            context["fitted"] = FITTED
        return context

    def get_success_url(self) -> str:
        return reverse("risk") + self.frame["kept"]
