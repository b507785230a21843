from typing import Any

from django import forms

from outage_log.models import Rule
from outage_log.models.rule import WORDS
from participants.models import Organisation, User
from tabular.words import tidy


class RuleForm(forms.ModelForm):
    """A new rule. A rule is never edited, so its wording on the entries that it decided stays true."""

    class Meta:
        model = Rule
        fields = (*WORDS, "verdict")

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if user.organisation:
            self.instance.utility = user.organisation
        else:
            utilities = Organisation.objects.visible_to(user).utilities()
            self.fields["utility"] = forms.ModelChoiceField(utilities, to_field_name="uid")

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        values.update({name: tidy(values[name]) for name in WORDS if name in values})
        if values.get("utility"):
            self.instance.utility = values["utility"]
        if not self.errors and not any(values[name] for name in WORDS):
            raise forms.ValidationError("Give at least one word to look for.")
        return values
