"""Declares the risk list as a report, for the `report` command and the API. Its page is under Planning."""

from participants.models import Organisation, User
from planning.risk.fitted_ranking import risk_list
from planning.risk.forms import MODEL
from reports.result import Report
from reports.utility_report import UtilityDefinition


def risk_report(user: User, utility: Organisation, *, on_paper: bool, model: str) -> Report:
    ranked = risk_list(user, utility, {"model": model})
    return ranked.report(ranked.places, on_paper=on_paper)


DEFINITIONS = [
    UtilityDefinition(
        "risk",
        "Which unit next?",
        risk_report,
        subject="The risk list",
        defaults={"model": "fleet"},
        options={"model": MODEL},
        page="risk",
    )
]
