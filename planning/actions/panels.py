"""Actions on a unit's page and on a Form 2's."""

from typing import Any

from failures.failure_panels import FailurePanel
from planning.actions.origins import sources_of
from population.unit_panels import UnitPage, UnitPanel


def sources_context(page: UnitPage) -> dict[str, Any]:
    """Find what started each action, for its line on the timeline."""
    return {"action_sources": sources_of(page.kinds["action"].shown, page.user)}


UNIT_PANELS = [UnitPanel(weight=30, context=sources_context, standing="actions/standing.html")]
FAILURE_PANELS = [FailurePanel(after_attachments="actions/failure_panel.html")]
