"""Ageing and lifetime on a unit's page."""

from population.unit_panels import UnitPanel

UNIT_PANELS = [UnitPanel(weight=40, fold="ageing/of_unit.html")]
