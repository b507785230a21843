"""The forms for a report's parameters, which pages and commands share, and for saving a report."""

import copy
from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from core.digits import level_text
from core.fields import ConfidenceField as ConfidenceField
from core.fields import MonthField
from participants.models import Organisation, User
from population.counting.facts import Exclusion
from population.own_columns import column_named
from population.scope import Scope, months
from records.extras import OWN
from reports.dimensions import DIMENSIONS, FAMILIES, Calendar, Dimension, VoltageClass
from reports.dimensions.own import own_dimension, report_columns
from reports.result import Parameter
from reports.selection import Selection
from reports.where import ConditionsField
from tabular.numbers import write_number
from tabular.words import tidy

INCLUSIONS = {
    "include_untanked": (Exclusion.UNTANKED, "life after untanking by others"),
    "include_overloaded": (Exclusion.OVERLOADED, "overloaded units"),
    "include_out_of_scope": (Exclusion.OUT_OF_SCOPE, "out-of-scope units"),
}
# The parameters by which a ledger report selects a part of a utility's records.
SELECTING_PARAMETERS = (
    "from",
    "to",
    "max_age",
    "mva_over",
    "mva_up_to",
    "classes",
    "where",
    "manufacturer",
    *INCLUSIONS,
)


def organisation_field(label: str, organisations: QuerySet[Organisation]) -> forms.ModelChoiceField:
    return forms.ModelChoiceField(organisations, to_field_name="uid", label=label, empty_label="All", required=False)


def model_field(**alternatives: str) -> forms.ChoiceField:
    """Return the choice between the fleet model and a report's named alternatives."""
    return forms.ChoiceField(
        label="Model",
        choices=[("fleet", "Fleet model"), *alternatives.items()],
        error_messages={"invalid_choice": f"Choose fleet or {' or '.join(alternatives)}."},
    )


class StrictCheckboxInput(forms.CheckboxInput):
    """A checkbox that only "on", "true", "yes" or "1" turns on. Django's would read `include_overloaded=no` as on."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> bool:
        return str(data.get(name)).lower() in ("on", "true", "yes", "1")


class ParameterForm(forms.Form):
    confidence = ConfidenceField(label="Confidence (%)", required=False)
    max_age = forms.IntegerField(label="Age cut-off (yr)", required=False, min_value=1, max_value=200)
    mva_over = forms.FloatField(label="MVA over", required=False, min_value=0)
    mva_up_to = forms.FloatField(label="MVA up to", required=False, min_value=0)
    classes = forms.ChoiceField(label="Voltage classes", required=False, choices=VoltageClass.SCHEMES)

    def __init__(
        self,
        user: User,
        data: Mapping[str, Any],
        fixed_by: str | None,
        options: Mapping[str, forms.Field] | None = None,
    ) -> None:
        """Add the fields. `fixed_by` is the report's fixed dimension, "" for no grouping, or None to offer a choice."""
        super().__init__(data, label_suffix="")
        self.user = user
        self.fixed_by = fixed_by
        month = forms.TextInput({"placeholder": "YYYY[-MM]"})
        self.fields["from"] = MonthField(label="From", future=True, widget=month)
        self.fields["to"] = MonthField(label="To", future=True, last=True, widget=month)
        self.known_dimensions = dict(DIMENSIONS)
        if fixed_by is None:
            choices = [
                (title, [(dimension.name, dimension.heading) for dimension in some]) for title, some in FAMILIES.items()
            ]
            choices = [*self._own_choices(), *choices]
            self.fields["by"] = forms.ChoiceField(label="Group by", choices=choices)
            self.fields["then_by"] = forms.ChoiceField(label="Then by", choices=[("", "—"), *choices], required=False)
        self.option_names = list(options or ())
        self.fields |= {"where": ConditionsField(label="Only where"), **copy.deepcopy(dict(options or {}))}
        for field in self.fields.values():
            if isinstance(field, ConditionsField):
                field.user = user
        visible = Organisation.objects.visible_to(user)
        self.fields["utility"] = organisation_field("Utility", visible.utilities())
        self.fields["manufacturer"] = organisation_field("Manufacturer", visible.makers())
        for name, (_, what) in INCLUSIONS.items():
            self.fields[name] = forms.BooleanField(label=f"Include {what}", required=False, widget=StrictCheckboxInput)

    def _own_choices(self) -> list[tuple[str, list[tuple[str, str]]]]:
        """Learn the user's own columns, and return their group of choices. A heading may be given in any case."""
        names_one = any(OWN in str(self.data.get(key)).lower() for key in ("by", "then_by"))
        columns = report_columns(self.user) if self.user.pk or names_one else []
        asked = {key: column_named(str(self.data.get(key)), columns) for key in ("by", "then_by")}
        self.data = {**self.data, **{key: column.name for key, column in asked.items() if column}}
        # The API's description is made as the operator, and anyone may read it. So the operator is offered no heading.
        offered = [column for column in columns if self.user.pk or column in asked.values()]
        self.known_dimensions |= {column.name: own_dimension(column) for column in offered}
        return [("Own columns", [(column.name, column.heading) for column in offered])] if offered else []

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name in self.fields:
            end = f"{name.removesuffix('from')}to"
            if name.endswith("from") and data.get(name) and data.get(end) and data[end].is_before(data[name]):
                self.add_error(end, f"The period ends before it starts, {data[name]}.")
        # Treat "over 0" as no limit, so that units with no rating are kept.
        data["mva_over"] = data.get("mva_over") or None
        if data.get("mva_up_to") is not None and data["mva_up_to"] <= (data["mva_over"] or 0):
            self.add_error("mva_up_to", f"This must be more than {write_number(data['mva_over'] or 0)}.")
        if data.get("by") and data.get("then_by"):
            in_time = all(isinstance(dimension, Calendar) for dimension in self.dimensions)
            if in_time or data["by"] == data["then_by"]:
                self.add_error("then_by", "Choose two different things, of which at most one is a period of time.")
        return data

    @property
    def dimensions(self) -> list[Dimension]:
        names = [self.fixed_by]
        if self.fixed_by is None:
            names = [self.cleaned_data["by"], self.cleaned_data["then_by"]]
        return [self.known_dimensions[name] for name in names if name]

    @property
    def options(self) -> dict[str, Any]:
        """Return the values of the parameters that only this report has."""
        return {name: self.cleaned_data[name] for name in self.option_names}

    @property
    def option_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.option_names]

    def _option(self, name: str) -> Parameter:
        field = self.fields[name]
        value = self.cleaned_data[name]
        label = str(field.label)
        if isinstance(value, str):
            choices = dict(getattr(field, "choices", ()))
            return Parameter(name, label, value, choices.get(value) or value)
        if isinstance(value, float):
            return Parameter(name, label, value, f"{value:g}")
        if value is None or isinstance(value, int):
            return Parameter(name, label, value, str(value or ""))
        # JSON cannot hold any other value, so it gets the text that was given.
        return Parameter(name, label, self.data.get(name) or None, str(value or ""))

    @property
    def level(self) -> float:
        return round(self.cleaned_data["confidence"] / 100, 12)

    def selection(self) -> Selection:
        data = self.cleaned_data
        scope = Scope(
            period=months(data["from"], data["to"]),
            max_age=data["max_age"],
            mva_over=data["mva_over"],
            mva_up_to=data["mva_up_to"],
            included=Exclusion(sum(flag for name, (flag, _) in INCLUSIONS.items() if data[name])),
        )
        return Selection(
            self.user,
            scope,
            data["utility"],
            data["manufacturer"],
            classes=data["classes"] or "ansi",
            conditions=data["where"],
        )

    def stated(self, *, rated: bool, sides: str = ", one-sided", first_counted: date | None = None) -> list[Parameter]:
        data = self.cleaned_data
        user = self.user
        utility = data["utility"] or (user.organisation if user.at_utility else None)
        maker = data["manufacturer"] or (user.organisation if user.at_maker else None)
        limits = [
            f"{word} {write_number(data[name])}"
            for word, name in (("over", "mva_over"), ("up to", "mva_up_to"))
            if data[name]
        ]
        names = [dimension.name for dimension in self.dimensions]
        classes = data["classes"] or "ansi"
        start = f"{first_counted:%Y-%m}" if first_counted else "First record"
        return [
            Parameter("from", "From", data["from"] and str(data["from"]), str(data["from"] or start)),
            Parameter("to", "To", data["to"] and str(data["to"]), str(data["to"] or timezone.localdate())),
            Parameter("utility", "Utility", utility and utility.name, str(utility or "All")),
            Parameter("manufacturer", "Manufacturer", maker and maker.name, str(maker or "All")),
            Parameter("mva_over", "MVA", data["mva_over"], ", ".join(limits).capitalize() or "All ratings"),
            Parameter("mva_up_to", "MVA up to", data["mva_up_to"], ""),
            Parameter(
                "max_age", "Age cut-off", data["max_age"], f"{data['max_age']} years" if data["max_age"] else "None"
            ),
            Parameter(
                "confidence", "Confidence", data["confidence"], f"{level_text(self.level)}{sides}" if rated else ""
            ),
            Parameter(
                "classes", "Voltage classes", classes, VoltageClass.SCHEMES[classes] if "voltage_class" in names else ""
            ),
            Parameter("by", "Grouped by", names, ""),
            *map(self._option, ("where", *self.option_names)),
            *(
                Parameter(name, "Also included", data[name], what.capitalize() if data[name] else "")
                for name, (_, what) in INCLUSIONS.items()
            ),
        ]


class SaveReportForm(forms.Form):
    name = forms.CharField(label="Name", max_length=80, help_text="Saving under a name of yours replaces that report.")
    shared = forms.BooleanField(required=False)

    def __init__(self, user: User, *args: Any, reserved_names: Collection[str] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.reserved_names = reserved_names
        self.fields["shared"].label = f"Share it with {user.organisation or 'the pool’s staff'}"

    def clean_name(self) -> str:
        name = tidy(self.cleaned_data["name"])
        if not name or name in self.reserved_names:
            raise forms.ValidationError("Choose a name that is not one of the built-in reports’.")
        return name
