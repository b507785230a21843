import json
import math
from dataclasses import asdict
from typing import Any

from django import forms
from django.core.management import CommandError, CommandParser

from lifestats.rates import failure_rate
from participants.commands import PlainCommand, cleaned
from reports.parameters import ConfidenceField
from reports.result import Format


class LimitForm(forms.Form):
    failures = forms.IntegerField(min_value=0, max_value=10**9)
    years = forms.FloatField(min_value=0)
    confidence = ConfidenceField(required=False)


class Command(PlainCommand):
    help = "Calculate from numbers that you give. No stored data is used."

    def add_arguments(self, parser: CommandParser) -> None:
        calculations = parser.add_subparsers(dest="calculation", required=True)
        limit = calculations.add_parser("limit", help="a failure rate and its upper confidence limit")
        limit.add_argument("--failures", required=True, metavar="R", help="failures with forced outage")
        limit.add_argument("--years", required=True, metavar="T", help="transformer-years of service")
        limit.add_argument("--confidence", metavar="PERCENT", help="default: 95")
        limit.add_argument("--format", choices=["table", "json"], default="table")

    def handle(self, *args: Any, **options: Any) -> None:
        given = cleaned(LimitForm(options))
        result = failure_rate(given["failures"], given["years"], given["confidence"] / 100)
        if not all(math.isfinite(value or 0) for value in (result.rate, result.upper_limit)):
            raise CommandError("--years: This is too small to divide by.")
        if options["format"] == "json":
            self.stdout.write(json.dumps(asdict(result) | given))
        elif result.rate is None:
            self.stdout.write("With no service years there is no rate and no limit.")
        else:
            self.stdout.write(f"Rate: {Format.PERCENT.show(result.rate)} % a year")
            self.stdout.write(
                f"{given['confidence']:g} % upper limit: {Format.PERCENT.show(result.upper_limit)} % a year"
            )
