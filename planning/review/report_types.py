"""Declares the fleet review as a report, for the `report` command, the downloads and the API."""

from dataclasses import replace

from participants.models import Organisation, User
from reports.render import RENDERERS
from reports.result import Report
from reports.utility_report import UtilityDefinition


def review_report(user: User, utility: Organisation, *, on_paper: bool) -> Report:
    from planning.review.review import fleet_review

    return fleet_review(user, utility)


DEFINITIONS = [
    UtilityDefinition(
        "review",
        "Fleet review",
        review_report,
        subject="The fleet review",
        confidence=95,
        page="review",
        renderers={
            "pdf": replace(RENDERERS["pdf"], module="planning.review.pdf"),
            "xlsx": replace(RENDERERS["xlsx"], module="planning.review.workbook"),
        },
    )
]
