"""The form that uploads a table of lifetimes."""

from django import forms

from reports.forms import ConfidenceField
from reports.life.from_file import table_report
from reports.result import Report
from tabular.errors import FileError

MAX_MB = 10


class LifeTableForm(forms.Form):
    file = forms.FileField(help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_MB} MB.")
    confidence = ConfidenceField(label="Confidence (%)", required=False, initial=95)

    def report(self) -> Report | None:
        if not self.is_valid():
            return None
        file = self.cleaned_data["file"]
        try:
            if file.size > MAX_MB * 2**20:
                raise FileError(f"This file is larger than {MAX_MB} MB. The command “calc life” takes larger ones.")
            return table_report(file.read(), file.name, self.cleaned_data["confidence"])
        except FileError as error:
            self.add_error("file", forms.ValidationError(str(error).splitlines()))
            return None
