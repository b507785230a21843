"""What other apps add to a Form 2's page. An app declares its part in `panels.py`, as a list `FAILURE_PANELS`."""

from dataclasses import dataclass
from functools import cache

from population.registry import declared


@dataclass(frozen=True, kw_only=True)
class FailurePanel:
    """One app's part of the page: a template for each place that it fills.

    The templates see `failure`, `unit`, `user` and `can_edit`. Manufacturers open this page too, so a template must
    read its records through `visible_to`.
    """

    # A passage under items 1 to 5.
    transformer: str = ""
    # A section after the report's items, and one after its attachments.
    after_report: str = ""
    after_attachments: str = ""


@cache
def failure_panels() -> list[FailurePanel]:
    """Every declared panel, the lowest layer's first."""
    return declared("panels", "FAILURE_PANELS")
