"""Calculates one unit's risk, and reports each step of the calculation."""

from functools import cached_property
from typing import Any

import numpy as np

from participants.models import User
from planning.condition.epri_defaults import HORIZONS, STATES
from planning.condition.fleet import Fleet
from planning.condition.models import Assessment
from planning.condition.provenance import METHOD, cost_sources, model_sources, report
from planning.condition.risk_ranking import ASSUMED, RiskList
from population.layouts import SECTION_I
from population.models import Unit
from reports.result import Body, Column, Format, Parameter, Report, Row, Table

STEPS = (
    Column("state", "True condition", Format.TEXT),
    Column("by_age", "From its age (%)", Format.SHARE),
    Column("reads", "Would test so (%)", Format.SHARE),
    Column("probability", "After the test (%)", Format.SHARE),
    Column("steady", "Steady hazard (%)", Format.PERCENT),
    Column("onset", "Onset (years)", Format.YEARS),
    Column("doubling", "Doubling (years)", Format.YEARS),
    Column("hazard", "Hazard now (% a year)", Format.PERCENT),
)
AMOUNTS = (Column("item", "Item", Format.TEXT), Column("amount", "Amount", Format.NUMBER))


class UnitRisk:
    """One unit's risk. It uses the ranked list's code, so the unit's page and the list always agree.

    It is empty for a unit that the list leaves out.
    """

    def __init__(self, user: User, unit: Unit) -> None:
        self.unit, self.fleet = unit, Fleet(user, unit.utility, unit)

    @cached_property
    def row(self) -> dict[str, Any]:
        return RiskList(self.fleet, {}).rows(np.arange(1))[0] if self.fleet.ids.size else {}

    @property
    def is_rated(self) -> bool:
        return bool(self.fleet.rated.any())

    @property
    def test_warning(self) -> str:
        """A warning if the model finds another condition more likely than the tested one, or an empty string."""
        shares = self.fleet.states[0]
        if (likeliest := STATES[shares.argmax()]) == self.row["condition"]:
            return ""
        return f"Tests can be wrong, and at this age the model finds {likeliest} likelier ({shares.max() * 100:.0f} %)."

    @property
    def inputs(self) -> list[tuple[str, str]]:
        found = []
        for name in (*ASSUMED, "consequence", "replacement_cost"):
            item, value = (
                (Assessment.layout if name in Assessment.layout else SECTION_I)[name],
                self.fleet.known[name].item(),
            )
            if not np.isnan(value):
                found.append((item.label, item.value_type.show(item.value_type.write(value))))
            elif name in ASSUMED:
                found.append((item.label, "Average (default)"))
        return found

    def report(self) -> Report:
        fleet, row = self.fleet, self.row
        own = [
            ("Age", f"{row['age']:.1f} years"),
            ("Latest test", f"{row['condition']}, {row['tested']}"),
            *self.inputs,
        ]
        stated = [
            *(Parameter(label, label, text, text) for label, text in own),
            *model_sources(fleet),
            *(each for each in cost_sources(fleet) if np.isnan(fleet.known.get(each.key, np.nan))),
        ]
        curves = fleet.model.curves(fleet.units)
        steps = (
            fleet.model.by_age(fleet.units),
            fleet.model.likelihood(fleet.units, fleet.readings),
            fleet.states,
            *vars(curves).values(),
            curves.hazard(row["age"]),
        )
        lines = zip(map(str.capitalize, STATES), *(step[0].tolist() for step in steps), strict=True)
        rows = [Row(dict(zip((column.key for column in STEPS), line, strict=True))) for line in lines]
        total = dict.fromkeys(rows[0].values) | {"state": "Weighted", "hazard": row["hazard"]}
        chances = [f"{row[f'chance_{years}'] * 100:.1f} %" for years in HORIZONS]
        summary = "Its chance of failing is {} within a year, {} within five and {} within ten.".format(*chances)
        notes = [
            "A test can be wrong, so each condition’s share at this age (Table 2-5) is multiplied by how often it "
            "would give this result (Tables 2-6 to 2-8), and the products are scaled to 100 %.",
            METHOD,
        ]
        body = Body(
            Table(STEPS, rows, Row(total)), summary, notes, title="Condition and hazard", further=[self._costs()]
        )
        return report(fleet, "unit", str(self.unit), stated, body)

    def _costs(self) -> Body:
        fleet, row = self.fleet, self.row
        if row["risk"] is None:
            return Body(Table(AMOUNTS, []), "Not assessed: no cost of a failure is given.", title="Costs")
        replacement = fleet.filled("replacement_cost").item()
        amounts = {
            f"Maintenance{' and tests' * ('test_years' in fleet.values)}": fleet.upkeep.item(),
            "Risk: chance of failing within a year × cost of a failure": row["risk"],
            "That chance × cost of a replacement": row["chance_1"] * replacement,
        }
        rows = [Row({"item": item, "amount": amount}) for item, amount in amounts.items()]
        summary = "The economic replacement age is not assessed: no discount rate is given."
        if row["replace"]:
            outcome = {
                "now": "It is past that, so replacing it now is cheaper.",
                "later": f"In its present condition it reaches that at age {row['economic_age'] or 0:.0f}.",
                "on failure": "In its present condition it never reaches that, so run it until it fails.",
            }
            summary = (
                f"Keeping it costs more than a new unit once its hazard passes {fleet.break_even.item() * 100:.2f} % "
                f"a year. {outcome[row['replace']]}"
            )
        as_green = fleet.model.chance(fleet.units, np.eye(len(STATES))[:1], HORIZONS[-1]).item()
        saved = max(row["chance_10"] - as_green, 0) * (row["consequence"] + replacement)
        note = (
            f"If an overhaul made it truly green, that would avoid about {round(saved, -3):,.0f} of expected failure "
            f"costs in ten years, undiscounted. An overhaul costs {fleet.values['overhaul_cost']:,.0f}; EPRI does "
            "not say what one achieves."
        )
        total = Row({"item": "Expected yearly cost", "amount": row["yearly_cost"]})
        return Body(Table(AMOUNTS, rows, total), summary, [note], title="Costs")
