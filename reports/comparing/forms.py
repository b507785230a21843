"""The forms of the Table A.1 calculator and of the age-for-age report."""

from typing import Any

from django import forms

from reports.forms import ConfidenceField, ParameterForm


class CalculatorForm(forms.Form):
    failures = forms.IntegerField(label="Forced outages", min_value=0, max_value=10**9)
    years = forms.FloatField(label="Service years", min_value=0.001, max_value=10**12, widget=forms.TextInput)
    confidence = ConfidenceField(label="Confidence (%)", required=False)


class ServiceGroupsForm(ParameterForm):
    """A report's parameters, where each group must have service of its own."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("by", "then_by"):
            select: Any = self.fields[name].widget
            select.choices = [choice for choice in select.choices if choice[0] != "The failure"]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if not self.errors and not all(dimension.splits_service for dimension in self.dimensions):
            self.add_error(
                "by",
                "An item of Form 2 has no service of its own to compare. Group by something about the units, and "
                "put the kind of failure in a filter, such as “causes = Lightning”.",
            )
        return data
