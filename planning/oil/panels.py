"""The oil's status on a unit's page."""

from population.unit_panels import UnitPanel

UNIT_PANELS = [UnitPanel(weight=20, standing="oil/standing.html")]
