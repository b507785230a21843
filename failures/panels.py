"""Form 2's part of a unit's page."""

from typing import Any

from failures.models import Failure
from failures.running_outages import RunningOutage
from population.unit_panels import UnitPage, UnitPanel


def failures_context(page: UnitPage) -> dict[str, Any]:
    Failure.load_count_statuses(page.kinds["failure"].shown, page.scope)
    cause = page.unit.kept_out_by
    return {"outage": cause if isinstance(cause, RunningOutage) else None}


UNIT_PANELS = [
    UnitPanel(
        weight=0,
        private=False,
        context=failures_context,
        notice="failures/running_outage.html",
        timeline_marks="failures/timeline_marks.html",
    )
]
