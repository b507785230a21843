"""The form that uploads a table of lifetimes."""

from typing import Any

from django import forms

from reports.forms import ConfidenceField
from reports.life.from_file import COLUMN_NAMES, table_report
from reports.result import Report
from tabular.errors import FileError
from tabular.words import fold

MAX_MB = 10


class LifeTableForm(forms.Form):
    file = forms.FileField(help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_MB} MB.")
    confidence = ConfidenceField(label="Confidence (%)", required=False, initial=95)
    time = forms.CharField(label="Heading of time", required=False, max_length=200)
    event = forms.CharField(label="Heading of event", required=False, max_length=200)
    entry = forms.CharField(label="Heading of entry", required=False, max_length=200)
    count = forms.CharField(label="Heading of count", required=False, max_length=200)
    sheet = forms.CharField(label="Sheet", required=False, max_length=200)

    @property
    def naming_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*COLUMN_NAMES, "sheet")]

    @property
    def shows_naming(self) -> bool:
        return "file" in self.errors or any(field.value() for field in self.naming_fields)

    def clean(self) -> dict[str, Any]:
        seen = set()
        for name in COLUMN_NAMES:
            if (key := fold(self.cleaned_data.get(name, ""))) and key in seen:
                self.add_error(name, "Another column already has this heading.")
            seen.add(key)
        return self.cleaned_data

    def report(self) -> Report | None:
        if not self.is_valid():
            return None
        file = self.cleaned_data["file"]
        try:
            if file.size > MAX_MB * 2**20:
                raise FileError(f"This file is larger than {MAX_MB} MB. The command “calc life” takes larger ones.")
            data = self.cleaned_data
            mapping = {data[name]: name for name in COLUMN_NAMES if data[name]}
            return table_report(file.read(), file.name, data["confidence"], data["sheet"], mapping=mapping)
        except FileError as error:
            self.add_error("file", forms.ValidationError(str(error).splitlines()))
            return None
