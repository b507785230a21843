"""The heading and the tabs that the risk pages share."""

from typing import Any

from django.utils.http import urlencode

from participants.http import Request
from participants.models import Organisation
from planning.risk.aspects import AspectList
from planning.risk.chances import PUBLISHED
from planning.risk.risk_list import RiskList
from reports.responses import FILE_FORMATS

# The tabs that hold a report.
TITLES = {
    "risk": RiskList.title,
    "aspects": AspectList.title,
    "calibration": "Calibration of the published hazard",
    "tests": "Do your tests predict failures?",
}


def frame_context(request: Request, tab: str, utility: Organisation | None) -> dict[str, Any]:
    user = request.user
    published = tab == "calibration" or request.GET.get("model") == PUBLISHED
    whose = {"utility": str(utility.uid)} if user.sees_all and utility else {}
    # The choices that stay from one tab to the next.
    kept = dict(whose)
    if published:
        kept["model"] = PUBLISHED
    if published and request.GET.get("untested") == "on":
        kept["untested"] = "on"
    return {
        "tab": tab,
        "published": published,
        "title": TITLES.get(tab, "Risk parameters"),
        "utility": utility,
        "utilities": Organisation.objects.visible_to(user).utilities() if user.sees_all else (),
        "whose": _query(whose),
        "kept": _query(kept),
        "can_edit": utility and user.can_edit(utility.pk),
        "downloads": FILE_FORMATS if utility and tab in TITLES else (),
    }


def _query(parameters: dict[str, str]) -> str:
    return f"?{urlencode(parameters)}" if parameters else ""
