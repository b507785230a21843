"""Declares the fleet review as a report, for the `report` command, the downloads and the API."""

from dataclasses import replace

from planning.review.review import TITLE, fleet_review
from planning.review.sources import CONFIDENCE
from reports.render import RENDERERS
from reports.utility_report import UtilityDefinition

DEFINITIONS = [
    UtilityDefinition(
        "review",
        TITLE,
        fleet_review,
        subject="The fleet review",
        confidence=CONFIDENCE * 100,
        page="review",
        renderers={
            "pdf": replace(RENDERERS["pdf"], module="planning.review.pdf"),
            "xlsx": replace(RENDERERS["xlsx"], module="planning.review.workbook"),
        },
    )
]
