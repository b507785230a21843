"""Declares each unit's latest oil as a report, for the `report` command and the API. Its page is the watch list."""

from django import forms

from participants.models import Organisation, User
from planning.oil.report import oil_report
from planning.oil.watch_list import PARTS, WatchList
from reports.result import Report
from reports.utility_report import UtilityDefinition

SHOW = forms.ChoiceField(
    label="Which units",
    choices=list(PARTS.items()),
    help_text="|".join(PARTS),
    error_messages={"invalid_choice": f"Choose from: {', '.join(PARTS)}."},
)


def latest_oil(user: User, utility: Organisation | None, *, on_paper: bool, show: str) -> Report:
    return oil_report(WatchList(user, utility, show), on_paper=on_paper)


DEFINITIONS = [
    UtilityDefinition(
        "oil",
        "Oil watch list",
        latest_oil,
        subject="The oil report",
        spans_pool=True,
        defaults={"show": "all"},
        options={"show": SHOW},
        page="oil_watch",
    )
]
