"""A unit's chance of failing, its condition and its costs, on its own page."""

from typing import Any

from planning.risk.unit_risk import UnitRisk
from population.unit_panels import UnitPage, UnitPanel


def risk_context(page: UnitPage) -> dict[str, Any]:
    return {"risk": UnitRisk(page.user, page.unit)}


UNIT_PANELS = [UnitPanel(weight=10, context=risk_context, standing="risk/standing.html", fold="risk/costs.html")]
