"""Declares the risk list as a report, for the `report` command and the API. Its page is under Planning."""

from collections.abc import Mapping
from typing import Any

from participants.models import Organisation, User
from planning.condition.forms import MODEL
from planning.forms import OneUtilityForm
from reports.definition import Definition
from reports.forms import ParameterForm
from reports.result import Report
from reports.selection import read_snapshot


class RiskForm(OneUtilityForm):
    subject = "The risk list"


class RiskDefinition(Definition):
    def form(self, user: User, given: Mapping[str, Any]) -> ParameterForm:
        return RiskForm(user, {**self.defaults, **given}, self.by, self.options)

    def run(self, form: ParameterForm, *, on_paper: bool = False) -> Report:
        with read_snapshot():
            found = self.build(form.user, form.cleaned_data["utility"], form.options)
            return found.report(found.places, on_paper=on_paper)  # type: ignore[attr-defined]


def _risk_list(user: User, utility: Organisation, chosen: Mapping[str, Any]) -> Any:
    from planning.condition.fitted_ranking import risk_list

    return risk_list(user, utility, chosen)


DEFINITIONS = [
    RiskDefinition(
        "risk",
        "Which unit next?",
        _risk_list,
        by="",
        defaults={"model": "fleet"},
        options={"model": MODEL},
        for_makers=False,
        page="risk",
    )
]
