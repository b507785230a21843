"""Declares each unit's latest oil as a report, for the `report` command and the API. Its page is the watch list."""

from collections.abc import Mapping
from typing import Any

from django import forms

from participants.models import User
from planning.oil.report import oil_report
from planning.oil.watch_list import PARTS, WatchList
from reports.definition import Definition
from reports.forms import ParameterForm
from reports.result import Report
from reports.selection import read_snapshot

SHOW = forms.ChoiceField(
    label="Which units",
    choices=list(PARTS.items()),
    help_text="|".join(PARTS),
    error_messages={"invalid_choice": f"Choose from: {', '.join(PARTS)}."},
)


class OilForm(ParameterForm):
    """Refuses the parameters that the list has no use for."""

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name in [name for name in data if name not in ("utility", "show", "confidence") and data[name]]:
            self.add_error(name, "The oil report does not take this. It holds each unit’s latest results.")
        return data


class OilDefinition(Definition):
    def form(self, user: User, given: Mapping[str, Any]) -> ParameterForm:
        return OilForm(user, {**self.defaults, **given}, self.by, self.options)

    def run(self, form: ParameterForm, *, on_paper: bool = False) -> Report:
        user, data = form.user, form.cleaned_data
        with read_snapshot():
            utility = user.organisation if user.at_utility else data["utility"]
            return oil_report(WatchList(user, utility, data["show"]), on_paper=on_paper)


DEFINITIONS = [
    OilDefinition(
        "oil",
        "Oil watch list",
        oil_report,  # type: ignore[arg-type]
        by="",
        defaults={"show": "all"},
        options={"show": SHOW},
        for_makers=False,
        page="oil_watch",
    )
]
