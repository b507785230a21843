"""The view that records an assessment."""

from typing import Any

from django.utils import timezone

from planning.condition.models import Assessment
from population.views.generic import RecordCreateView
from records.forms import ItemForm


class AssessmentCreateView(RecordCreateView):
    model = Assessment
    title = "Record an assessment"

    def get_initial(self) -> dict[str, str]:
        return {"assessed": timezone.localdate().isoformat()}

    def get_form(self, form_class: Any = None) -> ItemForm:
        """Build the form. An empty field shows the earlier value, which stays in force."""
        form = super().get_form()
        latest: dict[str, str] = {}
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
