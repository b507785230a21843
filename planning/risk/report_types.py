"""Declares the risk list as a report, for the `report` command and the API. Its page is under Planning."""

from participants.models import Organisation, User
from planning.risk.chances import FLEET_MODEL
from planning.risk.forms import MODEL
from planning.risk.risk_list import RiskList, risk_list
from reports.result import Report
from reports.utility_report import UtilityDefinition


def risk_report(user: User, utility: Organisation, *, on_paper: bool, model: str) -> Report:
    return risk_list(user, utility, model=model).report(on_paper=on_paper)


DEFINITIONS = [
    UtilityDefinition(
        RiskList.name,
        RiskList.title,
        risk_report,
        subject="The risk list",
        defaults={"model": FLEET_MODEL},
        options={"model": MODEL},
        page="risk",
    )
]
