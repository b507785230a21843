"""Form 2's part of a unit's page."""

from typing import Any

from failures.models import Failure, UnitReplacement
from failures.replacing import why_not_replace
from failures.running_outages import RunningOutage
from population.unit_panels import UnitPage, UnitPanel


def failures_context(page: UnitPage) -> dict[str, Any]:
    Failure.load_count_statuses(page.kinds["failure"].shown, page.scope)
    cause = page.unit.kept_out_by
    return {"outage": cause if isinstance(cause, RunningOutage) else None}


def replacement_context(page: UnitPage) -> dict[str, Any]:
    if not page.user.can_edit(page.unit.utility_id):
        return {}
    replacements = UnitReplacement.objects.visible_to(page.user).with_units()
    return {"replacement": replacements.involving(page.unit).first(), "replaceable": not why_not_replace(page.dossier)}


UNIT_PANELS = [
    UnitPanel(
        weight=0,
        private=False,
        context=failures_context,
        notice="failures/running_outage.html",
        timeline_marks="failures/timeline_marks.html",
    ),
    UnitPanel(weight=0, context=replacement_context, notice="failures/replacement_notice.html"),
]
