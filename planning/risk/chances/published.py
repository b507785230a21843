"""Chances from the hazard that EPRI report 1012503 publishes, by a unit's age and its latest test."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.wording import counted
from lifestats.ranking import dense_ranks
from lifestats.replacement import age_at_hazard, break_even_hazard
from planning.condition.epri_defaults import STATES
from planning.condition.models import Assessment
from planning.risk.calibration import disagreement
from planning.risk.chances.base import Chances
from planning.risk.provenance import METHOD, published_sources
from planning.risk.unit_table import ASSUMED, UNTESTED, UnitTable
from population.counting import clock
from population.layouts import SECTION_I
from reports.result import Body, Column, Format, Parameter, Row, Table
from reports.warnings import ReportWarning

STEP_COLUMNS = (
    Column("state", "True condition", Format.TEXT),
    # These two are read from EPRI's tables, where 0 means none.
    Column("by_age", "From its age (%)", Format.SHARE),
    Column("reads", "Would test so (%)", Format.SHARE),
    Column("probability", "After the test (%)", Format.CHANCE),
    Column("steady", "Steady hazard (%)", Format.PERCENT),
    Column("onset", "Onset (years)", Format.YEARS),
    Column("doubling", "Doubling (years)", Format.YEARS),
    Column("hazard", "Hazard now (% a year)", Format.PERCENT),
)
LIST_NOTES = (
    "Ages, tests, maintenance and stresses are from your records. Maintenance or a stress that is not stated is taken "
    "as average, the published default, and the unit is marked.",
    "The model weighs a test against what is usual at that age, so an old unit can rank high though it tested green. "
    "A red result calls for action whatever the rank.",
    "Spare, removed, de-energized and out-of-scope units, and pending transfers, are not listed.",
    METHOD,
)
WRONG_TESTS = (
    "A test can be wrong, so each condition’s share at this age (Table 2-5) is multiplied by how often it would give "
    "this result (Tables 2-6 to 2-8), and the products are scaled to 100 %."
)


class PublishedChances(Chances):
    """A unit has a chance if it has an in-service date and a test. With `untested`, the date is enough."""

    red_first = False

    def __init__(self, units: UnitTable, *, untested: bool = False) -> None:
        super().__init__(units)
        self.untested = untested
        self.tables = units.tables

    # The chances

    @cached_property
    def ages(self) -> NDArray:
        return (clock.tick(self.units.today) - self.units.born) / clock.YEAR

    @cached_property
    def rated(self) -> NDArray:
        has_test = self.units.readings != UNTESTED
        return ~np.isnan(self.ages) & (has_test | self.untested)

    @cached_property
    def states(self) -> NDArray:
        """The probability that each unit (a row) is truly in each condition (a column), given its test."""
        return np.where(self.rated[:, None], self.tables.after_test(self.described, self.units.readings), np.nan)

    def within(self, years: int) -> NDArray:
        return self.tables.chance(self.described, self.states, years)

    def within_if_green(self, years: int) -> NDArray:
        green = np.zeros_like(self.states)
        green[:, STATES.index("green")] = 1
        return self.tables.chance(self.described, green, years)

    @cached_property
    def hazard(self) -> NDArray:
        return self.tables.hazard(self.described, self.states)

    def ranks(self, figures: NDArray) -> NDArray:
        return dense_ranks(-figures)

    # What they cost

    @cached_property
    def break_even(self) -> NDArray:
        units = self.units
        hazards = np.full(units.ids.size, np.nan)
        if "discount" not in units.values:
            return hazards
        costed = self.costed
        consequence = units.cost("consequence")[costed]
        price = units.cost("replacement_cost")[costed]
        discount = units.values["discount"] / 100
        hazards[costed] = break_even_hazard(self.tables, self.described[costed], consequence, price, discount)
        return hazards

    @cached_property
    def economic_age(self) -> NDArray:
        return age_at_hazard(self.tables, self.described, self.states, self.break_even)

    # What the reader is told

    def sources(self) -> list[Parameter]:
        return [Parameter("model", "Model", "published", "EPRI’s published hazard"), *published_sources(self.units)]

    def untested_parameter(self) -> Parameter:
        text = "Rated from age alone, by Table 2-5" if self.untested else "Not assessed"
        return Parameter("untested", "Units with no test", self.untested, text)

    def list_summary(self, ranked_by: str) -> str:
        if not self.rated.any():
            return "No unit can be ranked yet: each needs an in-service date and a condition."
        return (
            f"Ranked by {ranked_by}. Of {counted(self.units.ids.size, 'unit')}, {self.rated.sum():,} can be "
            f"assessed, and the model expects {np.nansum(self.within_a_year):,.1f} of those to fail within a year."
        )

    def list_warnings(self) -> list[ReportWarning]:
        if not self.rated.any():
            return []
        warnings = disagreement(self.units)
        ruled_out = self.tables.ruled_out(self.described, self.units.readings) & self.rated
        if count := int(ruled_out.sum()):
            text = (
                f"For {counted(count, 'unit')}, Table 2-5 rules out the tested condition at that age. The model "
                "takes such a test for an error, and may rank the unit below one that tested better. Test it again."
            )
            warnings.append(ReportWarning("test-ruled-out", text))
        return warnings

    def list_notes(self) -> list[str]:
        return list(LIST_NOTES)

    def remarks(self, row: dict[str, Any]) -> list[str]:
        remarks = []
        if row["severe"]:
            remarks.append(f"Severe {row['severe']}")
        if row["defaults"]:
            remarks.append(f"Default {row['defaults']}")
        return remarks

    def unit_sources(self, place: int) -> list[Parameter]:
        units = self.units
        (tested,) = units.test_dates(np.array([place]))
        inputs = {"Age": f"{self.ages[place]:.1f} years", "Latest test": f"{STATES[units.readings[place]]}, {tested}"}
        for name in (*ASSUMED, "consequence", "replacement_cost"):
            layout = Assessment.layout if name in Assessment.layout else SECTION_I
            item = layout[name]
            value = units.known[name][place].item()
            if not np.isnan(value):
                inputs[item.label] = item.value_type.show(item.value_type.write(value))
            elif name in ASSUMED:
                inputs[item.label] = "Average (default)"
        return [*(Parameter(label, label, text, text) for label, text in inputs.items()), *published_sources(units)]

    def working(self, place: int, summary: str) -> Body:
        unit = self.described[[place]]
        curves = self.tables.curves(unit)
        # Each has one row, with a column for each condition.
        figures = {
            "by_age": self.tables.by_age(unit),
            "reads": self.tables.likelihood(unit, self.units.readings[[place]]),
            "probability": self.states[[place]],
            "steady": curves.steady,
            "onset": curves.onset,
            "doubling": curves.doubling,
            "hazard": curves.hazard(self.ages[place]),
        }
        rows = []
        for column, state in enumerate(STATES):
            values = {key: float(figure[0, column]) for key, figure in figures.items()}
            rows.append(Row({"state": state.capitalize(), **values}))
        total = Row({"state": "Weighted", **dict.fromkeys(figures), "hazard": float(self.hazard[place])})
        return Body(Table(STEP_COLUMNS, rows, total), summary, [WRONG_TESTS, METHOD], title="Condition and hazard")
