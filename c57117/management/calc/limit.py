"""`calc limit`: a failure rate and its upper confidence limit."""

import math
from dataclasses import asdict
from typing import Any

from django import forms
from django.core.management import CommandError, CommandParser

from c57117.management.calc import Answer
from core.digits import level_text
from core.fields import ConfidenceField
from core.management.base import cleaned
from lifestats.rates import failure_rate
from reports.result import Format

HELP = "a failure rate and its upper confidence limit"


class LimitForm(forms.Form):
    failures = forms.IntegerField(min_value=0, max_value=10**9)
    years = forms.FloatField(min_value=0)
    confidence = ConfidenceField(required=False)


def add_arguments(parser: CommandParser) -> None:
    parser.add_argument("--failures", required=True, metavar="R", help="failures with forced outage")
    parser.add_argument("--years", required=True, metavar="T", help="transformer-years of service")
    parser.add_argument("--confidence", metavar="PERCENT", help="default: 95")


def run(options: dict[str, Any]) -> Answer:
    given = cleaned(LimitForm(options))
    result = failure_rate(given["failures"], given["years"], given["confidence"] / 100)
    if not all(math.isfinite(value or 0) for value in (result.rate, result.upper_limit)):
        raise CommandError("--years: This is too small to divide by.")
    rate, limit = (f"{Format.PERCENT.show_precisely(value)} % a year" for value in (result.rate, result.upper_limit))
    text = f"Rate: {rate}\n{level_text(given['confidence'] / 100)} upper limit: {limit}"
    return Answer(
        asdict(result) | given, "With no service years there is no rate and no limit." if result.rate is None else text
    )
