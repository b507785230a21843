"""Form 2's part of a unit's page."""

from typing import Any

from failures.running_outages import RunningOutage
from population.unit_panels import UnitPage, UnitPanel


def outage_context(page: UnitPage) -> dict[str, Any]:
    cause = page.unit.kept_out_by
    return {"outage": cause if isinstance(cause, RunningOutage) else None}


UNIT_PANELS = [
    UnitPanel(
        weight=0,
        private=False,
        context=outage_context,
        notice="failures/running_outage.html",
        timeline_marks="failures/timeline_marks.html",
    )
]
