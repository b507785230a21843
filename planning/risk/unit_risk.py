"""Calculates one unit's risk, and reports each step of the calculation."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from participants.models import User
from planning.condition.epri_defaults import HORIZONS, STATES
from planning.condition.models import Assessment
from planning.risk.fleet import Fleet
from planning.risk.formatting import percent
from planning.risk.provenance import METHOD, cost_sources, model_sources, report
from planning.risk.risk_ranking import ASSUMED, RiskList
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
    """One unit's risk by EPRI's published model. It uses the ranked list's code, so the two always agree.

    It is empty for a unit that the list leaves out.
    """

    fleet_class, list_class = Fleet, RiskList

    def __init__(self, user: User, unit: Unit) -> None:
        self.unit, self.fleet = unit, self.fleet_class(user, unit.utility, unit)

    @cached_property
    def row(self) -> dict[str, Any]:
        return self.list_class(self.fleet, {}).rows(np.arange(1))[0] if self.fleet.ids.size else {}

    @property
    def is_rated(self) -> bool:
        return bool(self.fleet.rated.any())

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
        fleet = self.fleet
        stated = [
            *self._stated(),
            *(each for each in cost_sources(fleet) if np.isnan(fleet.known.get(each.key, np.nan))),
        ]
        return report(fleet, "unit", str(self.unit), stated, replace(self._working(), further=[self._costs()]))

    def _stated(self) -> list[Parameter]:
        row = self.row
        own = [
            ("Age", f"{row['age']:.1f} years"),
            ("Latest test", f"{row['condition']}, {row['tested']}"),
            *self.inputs,
        ]
        return [*(Parameter(label, label, text, text) for label, text in own), *model_sources(self.fleet)]

    def _summary(self) -> str:
        chances = [f"{percent(self.row[f'chance_{years}'])} %" for years in HORIZONS]
        return "Its chance of failing is {} within a year, {} within five and {} within ten.".format(*chances)

    def _working(self) -> Body:
        fleet, row = self.fleet, self.row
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
        notes = [
            "A test can be wrong, so each condition’s share at this age (Table 2-5) is multiplied by how often it "
            "would give this result (Tables 2-6 to 2-8), and the products are scaled to 100 %.",
            METHOD,
        ]
        return Body(Table(STEPS, rows, Row(total)), self._summary(), notes, title="Condition and hazard")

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
        saved = max(row["chance_10"] - self._chance_if_green(), 0) * (row["consequence"] + replacement)
        note = (
            f"If an overhaul made it green, that would avoid about {round(saved, -3):,.0f} of expected failure "
            f"costs in ten years, undiscounted. An overhaul costs {fleet.values['overhaul_cost']:,.0f}; EPRI does "
            "not say what one achieves."
        )
        total = Row({"item": "Expected yearly cost", "amount": row["yearly_cost"]})
        return Body(Table(AMOUNTS, rows, total), self._replacement(), [note], title="Costs")

    def _replacement(self) -> str:
        row = self.row
        if not row["replace"]:
            return "The economic replacement age is not assessed: no discount rate is given."
        outcome = {
            "now": "It is past that, so replacing it now is cheaper.",
            "later": f"In its present condition it reaches that at age {row['economic_age'] or 0:.0f}.",
            "on failure": "In its present condition it never reaches that, so run it until it fails.",
        }
        return (
            f"Keeping it costs more than a new unit once its hazard passes {self.fleet.break_even.item() * 100:.2f} % "
            f"a year. {outcome[row['replace']]}"
        )

    def _chance_if_green(self) -> float:
        return self.fleet.model.chance(self.fleet.units, np.eye(len(STATES))[:1], HORIZONS[-1]).item()
