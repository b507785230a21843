"""The view that shows and changes a utility's oil limits."""

from typing import Any

from django.urls import reverse

from planning.oil.limit_forms import LimitsForm
from planning.oil.models import OilLimits
from planning.oil.standings import save_limits
from planning.parameter_views import ParametersView
from records.items import Item


class OilLimitsView(ParametersView):
    model = OilLimits
    form_class = LimitsForm
    template_name = "oil/limits.html"
    success_message = "Saved. Every unit’s oil is judged by these limits."

    def get_placeholder(self, item: Item) -> str:
        return super().get_placeholder(item) or "No limit"

    def get_context_data(self) -> dict[str, Any]:
        back = reverse("oil_watch")
        if self.request.user.sees_all:
            back += f"?utility={self.utility.uid}"
        return super().get_context_data() | {"title": "Oil limits", "back": {"get_absolute_url": back}}

    def save(self, written: dict[str, str], version: int) -> None:
        save_limits(self.request.user, self.utility, written, version)
