"""The forms for a replacement plan and for a decision on one of its units."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, Self

from django import forms

from core.forms import edited_items
from participants.models import Change
from planning.condition.value_types import Money
from planning.replacement.models import EXCLUDED, MAX_BUDGET, Pin, Plan
from population.models import Unit
from records.value_types import Conventions
from records.versioned.forms import UtilityRecordForm, VersionedForm
from records.versioned.models import RecordEdit
from tabular.errors import CellError
from tabular.words import tidy


class BudgetField(forms.FloatField):
    """An amount as people type it, such as 5,000,000."""

    widget = forms.TextInput(attrs={"inputmode": "decimal"})

    def to_python(self, value: Any) -> Any:
        if not str(value or "").strip():
            return None
        try:
            return Money(1, MAX_BUDGET).read(str(value), Conventions())
        except CellError as error:
            raise forms.ValidationError(str(error)) from None


class PlanForm(UtilityRecordForm):
    class Meta:
        model = Plan
        fields = ["name", "budget", "units", "aim"]
        field_classes = {"budget": BudgetField}
        help_texts = {
            "budget": "In the currency of your costs.",
            "units": "Give this, a budget, or both.",
            "aim": "The lowest cost favours units whose failure would cost the most.",
        }

    def clean_name(self) -> str:
        return tidy(self.cleaned_data["name"]) or self.fields["name"].clean("")

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("budget", 1) is None and data.get("units", 1) is None:
            self.add_error("budget", "Give a budget a year, a number of units a year, or both.")
        return data


class PinForm(VersionedForm):
    """Pins one unit to a year, excludes it, or gives it back to the plan."""

    unit = forms.ChoiceField(
        label="Transformer", error_messages={"invalid_choice": "Choose one of the units that are in service."}
    )
    decision = forms.ChoiceField(label="Decision", required=False)
    reason = forms.CharField(label="Reason", max_length=200, required=False, help_text="It is kept in the history.")

    def __init__(self, data: Any, plan: Plan, units: Mapping[str, str], years: range, unit: str = "") -> None:
        """`units` maps the uid of each unit in service to its name. `unit` is the uid of the one to start with."""
        self.plan = plan
        self.units = units
        self.years = years
        self.pins = {str(pin.unit.uid): pin for pin in plan.pins.select_related("unit__manufacturer")}
        stored = self.pins[unit].snapshot() if unit in self.pins else {}
        super().__init__(data, initial={"version": plan.version, "unit": unit, **stored})
        names = {uid: str(pin.unit) for uid, pin in self.pins.items() if pin.decision} | dict(units)
        own = self.pins.get(data.get("unit") if data else unit)
        self.pinned_years = {}
        if own and own.year:
            # A pin whose year has passed may stay as it is.
            self.pinned_years[own.decision] = own.year
        self.pinned_years |= {Pin(year=year).decision: year for year in years}
        fields: Any = self.fields
        fields["unit"].choices = [("", "—"), *sorted(names.items(), key=lambda pair: pair[1].casefold())]
        fields["decision"].choices = [
            ("", "Let the plan decide"),
            *((text, f"Replace it in {year}") for text, year in self.pinned_years.items()),
            (EXCLUDED, "Exclude it: do not replace it"),
        ]

    def edits(self) -> list[RecordEdit]:
        uid = self.cleaned_data["unit"]
        decision = self.cleaned_data["decision"]
        stored = self.pins.get(uid) or Pin(plan=self.plan, unit=Unit.objects.get(uid=uid, utility=self.plan.utility))
        typed = copy(stored)
        typed.year = self.pinned_years.get(decision)
        typed.excluded = decision == EXCLUDED
        typed.reason = tidy(self.cleaned_data["reason"])
        return [(typed, stored.snapshot())]

    def merged(self, missed: Sequence[Change]) -> Self:
        ((typed, stored),) = self.edits()
        form = type(self)(None, self.plan, self.units, self.years, self.cleaned_data["unit"])
        edited = edited_items(typed.snapshot(), stored, missed)
        form.initial = {**form.initial, **{name: typed.snapshot().get(name, "") for name in edited}}
        return form
