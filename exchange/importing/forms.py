"""The small forms of the import pages: upload a file, say where its table is, and save its mapping."""

from typing import Any

from django import forms

from exchange.files import FILES
from exchange.importing.options import Options
from exchange.models import Import
from participants.models import Organisation, User
from tabular.errors import FileError
from tabular.limits import MAX_MB, check_size


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(
        label="What is in it?",
        choices=[(name, kind.title) for name, kind in FILES.items()],
        widget=forms.RadioSelect,
    )
    file = SeveralFilesField(
        help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_MB} MB. Choose several to load them as one. "
        "Only your own organisation can see it."
    )

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        if user.organisation is None:
            self.fields["utility"] = forms.ModelChoiceField(
                Organisation.objects.visible_to(user).utilities(), to_field_name="uid"
            )

    def clean_file(self) -> Any:
        try:
            check_size(sum(file.size for file in self.cleaned_data["file"]))
        except FileError as error:
            raise forms.ValidationError(str(error)) from None
        return self.cleaned_data["file"]


class TableLocationForm(forms.Form):
    """Asks where the table is in the file: its sheet, header row and encoding."""

    sheet = forms.ChoiceField(required=False)
    header_row = forms.IntegerField(required=False, min_value=1, max_value=10**7)
    encoding = forms.CharField(required=False, max_length=30)

    def __init__(self, job: Import, data: Any) -> None:
        super().__init__(data, initial=job.options)
        self.fields["sheet"].choices = [(name, name) for name in job.survey.get("sheets", ())]  # type: ignore[attr-defined]
        del self.fields["encoding" if job.survey.get("sheets") else "sheet"]
        for name, field in self.fields.items():
            field.widget.attrs["placeholder"] = job.survey.get(name) or ""
        if candidates := job.survey.get("encodings"):
            self.fields["candidate"] = forms.ChoiceField(
                label="The file does not say how its letters are encoded. Which of these is right?",
                choices=[(encoding, f"{sample} ({label})") for encoding, label, sample in candidates],
                initial=candidates[0][0],
                widget=forms.RadioSelect,
                required=False,
            )

    def options(self) -> Options:
        given: dict[str, Any] = {name: value or None for name, value in self.cleaned_data.items()}
        candidate = given.pop("candidate", None)
        return Options(**given | {"encoding": given.get("encoding") or candidate})


class SaveMappingForm(forms.Form):
    name = forms.CharField(
        label="Save this mapping as", max_length=60, help_text="It is then used for any file with the same headings."
    )
