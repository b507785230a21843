"""The forms of the spares pages."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils import timezone

from lifestats.yearly import UnusableError
from planning.spares.models import ENTERED, RANGES, Group
from planning.spares.yearly_table import read_years, write_years
from records.versioned.forms import UtilityRecordForm
from tabular.errors import CellError, FileError
from tabular.numbers import holds_further_kv, read_kv, write_number
from tabular.words import tidy

MAX_FILE_BYTES = 5 * 2**20
EXAMPLE = "year,failures,exposure,all_failures\n2019,1,118.5,3\n2020,0,,2"
SECTIONS = {
    "Which units": ("utility", "name", "h_kv", "x_kv", "phases", "mva_over", "mva_up_to", "ltc"),
    "Stock": ("on_order", "on_hand", "service_level", "growth", "mobile_days", "lends"),
    "Cycle, from a failure until the stock is whole again": ("evaluation_months", "rebuild_months", "transport_months"),
    "History": ("basis", "from_year", "min_expected", "units", "table", "upload"),
}


class GroupForm(UtilityRecordForm):
    upload = forms.FileField(
        label="Or upload the table", required=False, help_text="CSV or a workbook. It replaces the text above."
    )

    # What was skipped or assumed in reading the table.
    notes: Sequence[str] = ()

    class Meta:
        model = Group
        fields = list(ENTERED)
        widgets = {
            "table": forms.Textarea(
                {"rows": 5, "class": "font-monospace", "spellcheck": "false", "placeholder": EXAMPLE}
            )
        }
        help_texts = {
            "h_kv": "As rated. For several, write 138; 132.",
            "x_kv": "Empty for any.",
            "mva_over": "Of a unit’s top rating. Empty for any.",
            "mva_up_to": "The group’s spares should be this large.",
            "on_hand": "As typed earlier, with those on order. Empty it to count the spares from the records.",
            "on_order": "Or away for rebuild. Those in stock are counted from the units marked as spares.",
            "service_level": "How often a failure should find a spare.",
            "growth": "Of the number of units.",
            "mobile_days": "Until the repair is done or a spare is in.",
            "lends": "For groups of the same voltages and phases. Untick this if these spares would not fit there.",
            "evaluation_months": "Inspection, approvals and ordering.",
            "transport_months": "Both ways.",
            "basis": "The fleet model allows for the units’ ages. With a yearly table, Kogan’s method is always used.",
            "from_year": "For Kogan’s method. Empty for the suggested start.",
            "min_expected": "In each group of years, for the test of fit.",
            "units": "Empty to count them from the records.",
            "table": "Empty to use Forms 1 and 2. Or type or paste your own, under the headings year, failures, "
            "exposure and, for mobile units, all_failures. Empty exposures follow from the growth.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        phases: Any = self.fields["phases"]
        phases.choices = [("", "Any"), *phases.choices[1:]]
        self.fields["basis"].required = False
        self.fields["on_order"].required = False
        if self.instance.on_hand is None:
            self.fields["on_hand"].widget = forms.HiddenInput()

    @property
    def sections(self) -> dict[str, list[forms.BoundField]]:
        return {title: [self[name] for name in names if name in self.fields] for title, names in SECTIONS.items()}

    def clean_name(self) -> str:
        return tidy(self.cleaned_data["name"]) or self.fields["name"].clean("")

    def clean_basis(self) -> int:
        return self.cleaned_data["basis"] or self.instance.basis

    def clean_on_order(self) -> int:
        return self.cleaned_data["on_order"] or 0

    def clean_h_kv(self) -> str:
        return _voltages(self.cleaned_data["h_kv"]) or self.fields["h_kv"].clean("")

    def clean_x_kv(self) -> str:
        return _voltages(self.cleaned_data["x_kv"])

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("mva_up_to") and data["mva_up_to"] <= (data.get("mva_over") or 0):
            self.add_error("mva_up_to", f"This must be more than {write_number(data['mva_over'])}.")
        upload = data.get("upload")
        try:
            if upload and upload.size > MAX_FILE_BYTES:
                raise FileError("This file is too large for a yearly table. Copy the table to a file of its own.")
            if upload or data.get("table"):
                given, self.notes = read_years(
                    upload.read() if upload else data["table"].encode(), timezone.localdate()
                )
                data["table"] = write_years(given)
                # Keep the file's table as text: a browser drops the file if the form is shown again.
                self.data = {**dict(self.data.items()), "table": data["table"]}
        except (FileError, UnusableError) as error:
            self.add_error("upload" if upload else "table", str(error))
        return data


class SettleForm(forms.Form):
    """The spares on order that remain when a typed stock gives way to the records."""

    on_order = ENTERED["on_order"].formfield(min_value=RANGES["on_order"][0], max_value=RANGES["on_order"][1])


class TrialForm(forms.Form):
    """Choices that any reader of a plan may try without saving them. They are passed in the URL."""

    from_year = ENTERED["from_year"].formfield(min_value=1880, max_value=2200, widget=forms.Select)
    service_level = ENTERED["service_level"].formfield(min_value=50, max_value=99.9)

    def __init__(self, group: Group, given: Mapping[str, str]) -> None:
        self.saved = {name: group.snapshot().get(name, "") for name in self.base_fields}
        super().__init__({name: given.get(name, text) for name, text in self.saved.items()})

    def apply_to(self, group: Group) -> None:
        """Set the choices on the group if they are valid. The group is not saved."""
        if self.is_valid():
            for name, value in self.cleaned_data.items():
                setattr(group, name, value)


def _voltages(text: str) -> str:
    parts = [part for part in re.split(r";|, | or ", text) if part.strip()]
    if any(map(holds_further_kv, parts)):
        raise forms.ValidationError("Give H and X each in its own box. Put a semicolon between alternatives.")
    try:
        voltages = set(map(read_kv, parts))
    except CellError as error:
        raise forms.ValidationError(str(error)) from None
    if not all(0 < kv <= 1500 for kv in voltages):
        raise forms.ValidationError("Give the voltage in kV, up to 1,500.")
    return "; ".join(write_number(kv) for kv in sorted(voltages, reverse=True))


class YearsForm(forms.Form):
    """The years to which a list of the group's records is limited."""

    since = forms.IntegerField(required=False, min_value=1, max_value=9998)
    until = forms.IntegerField(required=False, min_value=1, max_value=9998)
