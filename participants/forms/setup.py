"""Forms of the page that creates the first account."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.html import escape

from participants.first_run import is_setup_code
from participants.forms.organisation import OrganisationForm
from participants.models import Organisation


class SetupForm(forms.Form):
    code = forms.CharField(label="Set-up code", help_text="The server printed it in the terminal when it started.")
    use = forms.ChoiceField(
        label="Who will use this installation?",
        widget=forms.RadioSelect,
        choices=[
            ("utility", "One utility. You will be its manager."),
            ("pool", "A pool of utilities and manufacturers. You will be its admin."),
        ],
    )

    def clean_code(self) -> str:
        if not is_setup_code(self.cleaned_data["code"]):
            raise forms.ValidationError("This is not the code that the server printed.")
        return self.cleaned_data["code"]


class FirstUtilityForm(OrganisationForm):
    use_required_attribute = False

    class Meta(OrganisationForm.Meta):
        fields = ["name", "records_from"]
        labels = {"name": "Name of the utility"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["records_to"]

    def offer(self, existing: Sequence[Organisation]) -> None:
        if existing:
            self.initial = {"name": existing[0].name, "records_from": existing[0].records_from}
            names = ", ".join(f"“{name}”" for name in existing)
            text = f"Already here: {names}. Keep that name to manage its records; another starts an empty utility."
            self.fields["name"].help_text = escape(text)
