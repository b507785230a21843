"""The forms of a unit's ageing pages."""

from collections.abc import Mapping

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict

from planning.ageing.layouts import UPLOAD
from planning.ageing.unit_ageing import SEED
from records.forms import ItemForm

MAX_MB = 25


class SeedForm(forms.Form):
    """The seed of the lifetime simulation."""

    seed = forms.IntegerField(min_value=0, max_value=10**9, required=False)

    @property
    def chosen(self) -> int:
        return SEED if not self.is_valid() or self.cleaned_data["seed"] is None else self.cleaned_data["seed"]


class UploadForm(ItemForm):
    """A hot-spot file, and the items that say how to read it."""

    def __init__(self, data: QueryDict | None, files: MultiValueDict, written: Mapping[str, str] | None) -> None:
        super().__init__([UPLOAD], data, written=written)
        self.files = files
        self.fields["file"] = forms.FileField(help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_MB} MB.")

    def clean_file(self) -> UploadedFile:
        if self.cleaned_data["file"].size > MAX_MB * 2**20:
            raise forms.ValidationError(f"This file is larger than {MAX_MB} MB. Split it, and upload each part.")
        return self.cleaned_data["file"]
