"""Views that record an assessment and change a utility's risk parameters."""

from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils import timezone

from planning.condition.epri_defaults import CURVE
from planning.condition.models import Assessment, Parameters
from planning.condition.views.read import page_context
from planning.parameter_views import ParametersView
from population.views.generic import RecordCreateView
from records.forms import ItemForm
from records.items import Item

FITTED = "The fitted values are filled in below. Save to use them."


class AssessmentCreateView(RecordCreateView):
    model = Assessment
    title = "Record an assessment"

    def get_initial(self) -> dict[str, str]:
        return {"assessed": timezone.localdate().isoformat()}

    def get_form(self, form_class: Any = None) -> ItemForm:
        """Build the form. An empty field shows the earlier value, which stays in force."""
        form, latest = super().get_form(), dict[str, str]()
        for earlier in Assessment.objects.visible_to(self.request.user).live().filter(unit=self.unit).order_by("at"):
            latest |= earlier.snapshot()
        for name in latest.keys() - {"assessed", "note"}:
            field: Any = form.fields[name]
            kept = f"Still {Assessment.layout[name].value_type.show(latest[name]).lower()}"
            if name == "condition":
                field.choices = [("", "No new test"), *field.choices[1:]]
            elif hasattr(field, "choices"):
                field.choices = [("", kept), *field.choices[1:]]
            else:
                field.widget.attrs["placeholder"] = kept
        return form


class RiskParametersView(ParametersView):
    model = Parameters
    template_name = "condition/parameters.html"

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
