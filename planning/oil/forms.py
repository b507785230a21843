"""The forms that choose a part of the watch list, and decide on proposed colours."""

from typing import Any

from django import forms

from planning.condition.choices import Condition
from planning.oil.watch_list import PARTS
from tabular.words import tidy


class WatchListForm(forms.Form):
    show = forms.ChoiceField(required=False, choices=list(PARTS.items()))
    q = forms.CharField(required=False, max_length=200)


class DecisionForm(forms.Form):
    """Accepts the proposals, or overrides them all with one colour and a reason."""

    colour = forms.TypedChoiceField(
        label="Colour", choices=Condition.choices, coerce=int, widget=forms.RadioSelect, empty_value=None
    )
    reason = forms.CharField(
        label="Reason",
        required=False,
        max_length=250,
        help_text="Needed if you choose another colour than the oil proposes. It goes into the assessment’s note.",
    )

    def __init__(self, proposed: set[int], data: Any, **kwargs: Any) -> None:
        super().__init__(data, label_suffix="", **kwargs)
        self.proposed = proposed

    def clean_reason(self) -> str:
        reason = tidy(self.cleaned_data["reason"])
        colour = self.cleaned_data.get("colour")
        if colour and self.proposed != {colour} and not reason:
            raise forms.ValidationError("Say why you choose another colour.")
        return reason
