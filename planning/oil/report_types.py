"""Declares each unit's latest oil as a report, for the `report` command and the API. Its page is the watch list."""

from django import forms

from planning.oil.report import oil_report
from planning.oil.watch_list import PARTS
from reports.utility_report import UtilityDefinition

SHOW = forms.ChoiceField(
    label="Which units",
    choices=list(PARTS.items()),
    help_text="|".join(PARTS),
    error_messages={"invalid_choice": f"Choose from: {', '.join(PARTS)}."},
)


DEFINITIONS = [
    UtilityDefinition(
        "oil",
        "Oil watch list",
        oil_report,
        subject="The oil report",
        spans_pool=True,
        defaults={"show": "all"},
        options={"show": SHOW},
        page="oil_watch",
    )
]
