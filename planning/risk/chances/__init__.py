"""Decides each unit's chance of failing. `chances_for` picks one of two siblings, which share `base.Chances`:

- `fleet_model`, the default, is fitted to the utility's own failures. Its chances are the forecast's.
- `published` is EPRI's hazard, from a unit's age and its latest test.
"""

from planning.risk.chances.base import Chances
from planning.risk.chances.published import PublishedChances
from planning.risk.unit_table import UnitTable

FLEET_MODEL = "fleet"
PUBLISHED = "published"


def chances_for(units: UnitTable, model: str = FLEET_MODEL, *, untested: bool = False) -> Chances:
    """With `untested`, the published model rates a unit that has no test from its age alone."""
    if model == PUBLISHED:
        return PublishedChances(units, untested=untested)
    from planning.risk.chances.fleet_model import FleetModelChances  # It loads SciPy, which most pages do not need.

    return FleetModelChances(units)
