"""Declares the fleet review as a report, for the `report` command, the downloads and the API."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from participants.models import Organisation, User
from planning.forms import OneUtilityForm
from reports.definition import Definition
from reports.forms import ParameterForm
from reports.result import Report

OWN_LAYOUTS = {"pdf": "planning.review.pdf", "xlsx": "planning.review.workbook"}


class ReviewForm(OneUtilityForm):
    subject = "The fleet review"

    def clean_confidence(self) -> float:
        if self.cleaned_data["confidence"] != 95:
            self.add_error(None, "The fleet review gives its limits at 95 %.")
        return self.cleaned_data["confidence"]


class ReviewDefinition(Definition):
    def form(self, user: User, given: Mapping[str, Any]) -> ParameterForm:
        return ReviewForm(user, {"confidence": "95", **given}, self.by)

    def run(self, form: ParameterForm, *, on_paper: bool = False) -> Report:
        return _review(form.user, form.cleaned_data["utility"])

    def render(self, report: Report, file_format: str) -> bytes:
        if file_format in OWN_LAYOUTS:
            return import_module(OWN_LAYOUTS[file_format]).render(report)
        return super().render(report, file_format)


def _review(user: User, utility: Organisation) -> Report:
    from planning.review.review import fleet_review

    return fleet_review(user, utility)


DEFINITIONS = [ReviewDefinition("review", "Fleet review", _review, by="", for_makers=False, page="review")]  # type: ignore[arg-type]
