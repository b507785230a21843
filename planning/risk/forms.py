"""The form that searches and orders the ranked lists."""

from django import forms

from planning.condition.epri_defaults import STATES
from reports.forms import model_field

MODEL = model_field(published="EPRI’s published hazard")
ORDERS = [("risk", "Chance × cost"), ("chance", "Chance of failing")]


class RankedListForm(forms.Form):
    q = forms.CharField(
        label="Search", required=False, max_length=200, widget=forms.TextInput({"placeholder": "Serial or station"})
    )
    condition = forms.ChoiceField(
        label="Latest test",
        required=False,
        choices=[("", "Any"), *((colour, colour.capitalize()) for colour in (*STATES, "none"))],
    )
    order = forms.ChoiceField(label="Rank by", required=False, choices=ORDERS)
    model = forms.ChoiceField(label=MODEL.label, required=False, choices=MODEL.choices)
    untested = forms.BooleanField(label="Rate untested units from age alone", required=False)
