"""A unit's chance of failing, its condition and its costs, on its own page."""

from typing import Any

from planning.risk.fitted_unit_risk import FittedUnitRisk
from population.unit_panels import UnitPage, UnitPanel


def risk_context(page: UnitPage) -> dict[str, Any]:
    return {"risk": FittedUnitRisk(page.user, page.unit)}


UNIT_PANELS = [UnitPanel(weight=10, context=risk_context, standing="risk/standing.html", fold="risk/costs.html")]
