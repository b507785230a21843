"""The form that searches and orders the ranked lists."""

from typing import TYPE_CHECKING

from django import forms

from planning.condition.epri_defaults import STATES

if TYPE_CHECKING:
    pass


ORDERS = [("risk", "Chance × cost"), ("chance", "Chance of failing")]


class RankedListForm(forms.Form):
    q = forms.CharField(
        label="Search", required=False, max_length=200, widget=forms.TextInput({"placeholder": "Serial or station"})
    )
    condition = forms.ChoiceField(
        label="Latest test",
        required=False,
        choices=[("", "Any"), *((each, each.capitalize()) for each in (*STATES, "none"))],
    )
    order = forms.ChoiceField(label="Rank by", required=False, choices=ORDERS)
    untested = forms.BooleanField(label="Rate untested units from age alone", required=False)
