"""Calculates a group's stock from the fleet model, which allows for the ages and condition of its units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lifestats import stock
from lifestats.stock import DrawnDemand
from lifestats.yearly import UnusableError
from participants.models import Organisation, User
from planning.spares import fleet
from planning.spares.models import Group
from planning.spares.plan import Choices
from reports.life.from_records import ENDINGS

if TYPE_CHECKING:
    from lifestats.fleet_forecast import Prediction
    from planning.forecast.outlook import Outlook


@dataclass(frozen=True)
class FleetPlan:
    choices: Choices
    outlook: "Outlook"
    # The group's units on record.
    prediction: "Prediction"

    @cached_property
    def demand(self) -> DrawnDemand:
        """The demand in the cycle that starts today. Any units beyond those on record are taken to be like them."""
        choices = self.choices
        hazards = self.prediction.hazards
        scale = [choices.units_for(choices.year + year) / len(hazards) for year in range(hazards.shape[1])]
        return DrawnDemand(self.prediction.rates() * scale, hazards.sum(axis=0) * scale, choices.cycle_months / 12)

    @cached_property
    def recommended(self) -> int:
        return self.stock_for(self.demand)

    def stock_for(self, demand: DrawnDemand) -> int:
        return stock.stock_for(self.choices.level, demand)


@dataclass(frozen=True)
class FleetPlanner:
    """Makes the plans of one utility's groups. It fits the model at most once."""

    user: User
    utility: Organisation

    @cached_property
    def outlook(self) -> "Outlook":
        from planning.forecast.outlook import utility_outlook  # It loads SciPy, which most pages do not need.

        # An end of life is the same as a failure that uses a spare.
        return utility_outlook(self.user, self.utility, ENDINGS["end_of_life"])

    def plan(self, group: Group, choices: Choices) -> FleetPlan:
        """Make the plan, or raise UnusableError."""
        members = np.isin(self.outlook.ids, fleet.members(self.user, group))
        if not members.any():
            raise UnusableError(
                "No unit in service fits this group. Check its voltages and MVA range against the nameplates, or give "
                "it a yearly table of your own."
            )
        choices = replace(choices, units=group.units or int(members.sum()))
        plan = FleetPlan(choices, self.outlook, self.outlook.prediction[members])
        # Raise the error for an impossibly large stock now, not later while the report is being built.
        plan.stock_for(plan.demand)
        return plan
