"""One unit's risk, and the report of how it is worked out."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from core import digits
from participants.models import User
from planning.condition.epri_defaults import HORIZONS
from planning.risk.chances import FLEET_MODEL, chances_for
from planning.risk.provenance import cost_sources, utility_report
from planning.risk.risk_list import RiskList
from planning.risk.unit_table import UnitTable
from population.models import Unit
from population.unit_names import name_of
from reports.result import Body, Column, Format, Parameter, Report, Row, Table
from reports.warnings import ReportWarning

COST_COLUMNS = (Column("item", "Item", Format.TEXT), Column("amount", "Amount", Format.NUMBER))
# The unit's place in its table of one.
PLACE = 0


class UnitRisk:
    """It is the unit's row of the risk list, so the two always agree. It is empty for a unit that is not at risk."""

    def __init__(self, user: User, unit: Unit, model: str = FLEET_MODEL) -> None:
        self.unit = unit
        self.units = UnitTable(user, unit.utility, only=unit)
        self.chances = chances_for(self.units, model)

    @cached_property
    def row(self) -> dict[str, Any]:
        if not self.units.ids.size:
            return {}
        return RiskList(self.chances).rows(np.array([PLACE]))[0]

    @property
    def is_rated(self) -> bool:
        return bool(self.chances.rated.any())

    @property
    def currency(self) -> str:
        return self.units.values.get("currency", "")

    @cached_property
    def linked_caveats(self) -> list[ReportWarning]:
        """The caveats of the records and then those of the model, each with the page that deals with it, if any."""
        of_records = self.chances.record_caveats.warnings if self.chances.record_caveats else []
        return [*of_records, *self.chances.unit_warnings()]

    def report(self) -> Report:
        """The unit must be rated."""
        title = name_of(self.unit, self.units.user).full
        stated = [*self.chances.unit_sources(PLACE), *self._utility_costs()]
        body = replace(self.chances.working(PLACE, self._summary()), further=[self._costs()])
        return self.chances.with_caveats(utility_report(self.units, "unit", title, stated, body))

    def _utility_costs(self) -> list[Parameter]:
        """State the utility's costs, apart from those for which the unit has its own."""
        own = {name for name, values in self.units.known.items() if not np.isnan(values[PLACE])}
        return [source for source in cost_sources(self.units) if source.key not in own]

    def _summary(self) -> str:
        one, five, ten = (digits.chance_text(self.row[f"chance_{years}"]) for years in HORIZONS)
        return f"Its chance of failing is {one} within a year, {five} within five and {ten} within ten."

    def _costs(self) -> Body:
        row = self.row
        values = self.units.values
        if row["risk"] is None:
            return Body(Table(COST_COLUMNS, []), "Not assessed: no cost of a failure is given.", title="Costs")
        price = self.units.cost("replacement_cost")[PLACE].item()
        upkeep = "Maintenance and tests" if "test_years" in values else "Maintenance"
        amounts = {
            upkeep: self.units.upkeep[PLACE].item(),
            "Risk: chance of failing within a year × cost of a failure": row["risk"],
            "That chance × cost of a replacement": row["chance_1"] * price,
        }
        rows = [Row({"item": item, "amount": amount}) for item, amount in amounts.items()]
        chance_avoided = max(row["chance_10"] - self.chances.within_if_green(10)[PLACE].item(), 0)
        saved = chance_avoided * (row["consequence"] + price)
        note = (
            f"If an overhaul made it green, that would avoid about {round(saved, -3):,.0f} of expected failure "
            f"costs in ten years, undiscounted. An overhaul costs {values['overhaul_cost']:,.0f}; EPRI does not say "
            "what one achieves."
        )
        total = Row({"item": "Expected yearly cost", "amount": row["yearly_cost"]})
        return Body(Table(COST_COLUMNS, rows, total), self._replacement(), [note], title="Costs")

    def _replacement(self) -> str:
        row = self.row
        if reason := row.get("no_replacement_age"):
            return f"No replacement age is given. {reason}."
        if not row["replace"]:
            return "The economic replacement age is not assessed: no discount rate is given."
        break_even = digits.rate_text(self.chances.break_even[PLACE])
        rule = f"Keeping it costs more than a new unit once its hazard passes {break_even} a year."
        if row["replace"] == "now":
            return f"{rule} It is past that, so replacing it now is cheaper."
        if row["replace"] == "later":
            return f"{rule} In its present condition it reaches that at age {row['economic_age']:.0f}."
        return f"{rule} In its present condition it never reaches that, so run it until it fails."
