"""`calc compare`: the ratio of two failure rates."""

from typing import Any

from django import forms
from django.core.management import CommandParser

from c57117.management.calc import Answer
from core.management.base import cleaned
from lifestats.comparing import rate_ratio
from reports.forms import ConfidenceField
from reports.ratios import ratio_values, times

HELP = "the exact ratio of two failure rates, with its interval and p-value"


class CompareForm(forms.Form):
    failures = forms.IntegerField(min_value=0, max_value=10**7)
    years = forms.FloatField(min_value=0.001, max_value=10**12)
    second_failures = forms.IntegerField(min_value=0, max_value=10**7)
    second_years = forms.FloatField(min_value=0.001, max_value=10**12)
    confidence = ConfidenceField(required=False)


def add_arguments(parser: CommandParser) -> None:
    for prefix, name in (("", "first"), ("second-", "second")):
        parser.add_argument(f"--{prefix}failures", required=True, metavar="R", help=f"the {name} group's failures")
        parser.add_argument(f"--{prefix}years", required=True, metavar="T", help="its transformer-years of service")
    parser.add_argument("--confidence", metavar="PERCENT", help="default: 95")


def run(options: dict[str, Any]) -> Answer:
    given = cleaned(CompareForm(options))
    first, second = ((given[f"{prefix}failures"], given[f"{prefix}years"]) for prefix in ("", "second_"))
    level = given["confidence"] / 100
    ratio = rate_ratio([(first, second)], level)
    text = f"The first group’s rate is {times(ratio, level)}." if ratio else "There are too few failures to tell."
    return Answer(ratio_values(ratio), text)
