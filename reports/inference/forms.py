"""The form of the Table A.1 calculator."""

from django import forms

from reports.forms import ConfidenceField


class CalculatorForm(forms.Form):
    failures = forms.IntegerField(label="Forced outages", min_value=0, max_value=10**9)
    years = forms.FloatField(label="Service years", min_value=0.001, max_value=10**12, widget=forms.TextInput)
    confidence = ConfidenceField(label="Confidence (%)", required=False)
