"""Ranks the fleet by risk: the chance of failing within a year, times the cost of a failure."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.wording import counted
from participants.models import Organisation, User
from planning.condition.epri_defaults import HORIZONS, STATES
from planning.forecast.assessments import severe_stresses
from planning.risk.chances import FLEET_MODEL, chances_for
from planning.risk.chances.base import Chances, first_met
from planning.risk.provenance import cost_sources
from planning.risk.ranked_list import NO_SEARCH, UNIT_COLUMNS, RankedList, Search
from planning.risk.unit_table import ASSUMED, RED, UNTESTED, UnitTable, finite_or_none
from population.counting import clock
from population.unit_names import UnitName
from reports.result import Body, Column, Format, Parameter, Report, Row, Table
from reports.warnings import ReportWarning

# A test counts as old after this many years, unless the utility has given its own interval.
OLD_TEST_YEARS = 5
COLUMNS = (
    *UNIT_COLUMNS,
    Column("age", "Age (years)", Format.YEARS, width=9),
    Column("condition", "Latest test", Format.TEXT, width=9),
    Column("tested", "Tested", Format.TEXT, width=13),
    Column("severe", "Severe", Format.TEXT, width=28, printed=False),
    *(
        Column(f"chance_{years}", f"Fails in {counted(years, 'year')} (%)", Format.CHANCE, width=9)
        for years in HORIZONS
    ),
    Column("consequence", "Cost of a failure", Format.NUMBER, width=12),
    Column("risk", "Risk a year", Format.MONEY, width=10),
    Column("yearly_cost", "Expected yearly cost", Format.MONEY, width=11, printed=False),
    Column("economic_age", "Replace at age", Format.YEARS, width=10),
    Column("replace", "Replace", Format.TEXT, width=11),
    Column("defaults", "Defaults used for", Format.TEXT, width=38, printed=False),
    Column("not_assessed", "Not assessed", Format.TEXT, width=22, printed=False),
    Column("serial", "Serial", Format.TEXT, width=16, printed=False),
)
ON_PAPER = ("rank", "unit", "age", "condition", "chance_1", "chance_5", "chance_10")
COSTS_ON_PAPER = ("consequence", "risk", "replace")


def risk_list(
    user: User,
    utility: Organisation,
    *,
    model: str = FLEET_MODEL,
    untested: bool = False,
    order: str = "",
    search: Search = NO_SEARCH,
) -> "RiskList":
    """Return a utility's risk list. Its page, its downloads, the `risk` report and the fleet review all start here."""
    return RiskList(chances_for(UnitTable(user, utility), model, untested=untested), order, search)


class RiskList(RankedList):
    name = "risk"
    title = "Which unit next?"
    wide = True

    def __init__(self, chances: Chances, order: str = "", search: Search = NO_SEARCH) -> None:
        """`order` is "risk" or "chance", if the user has chosen one."""
        super().__init__(chances.units, search)
        self.chances = chances
        self._chosen_order = order

    @property
    def columns(self) -> tuple[Column, ...]:
        return (*COLUMNS, *self.chances.explaining_columns)

    @cached_property
    def uncosted(self) -> int:
        """The number of units that have a chance, but no cost of a failure."""
        return int((self.chances.rated & ~self.chances.costed).sum())

    @property
    def shows_costs(self) -> bool:
        """Whether the page has the columns for costs. It drops them if every unit is rated and none has a cost."""
        return self.uncosted < self.units.ids.size

    @cached_property
    def order(self) -> str:
        """The order in use: the user's choice, or else risk. If a rated unit has no cost, the default is chance."""
        if self._chosen_order:
            return self._chosen_order
        if self.uncosted or not self.chances.rated.any():
            return "chance"
        return "risk"

    @property
    def ranked_by(self) -> str:
        if self.order == "risk":
            return "chance of failing within a year times the cost of a failure"
        return "chance of failing within a year"

    @property
    def unranked_warning(self) -> list[ReportWarning]:
        if self.order == "risk" and self.uncosted:
            text = f"No cost of a failure is given for {counted(self.uncosted, 'unit')}, listed unranked."
            return [ReportWarning("unranked", text)]
        return []

    @cached_property
    def ranks(self) -> NDArray:
        chances = self.chances
        return chances.ranks(chances.risk if self.order == "risk" else chances.within_a_year)

    def ordered(self) -> NDArray:
        readings = self.units.readings
        # The last key is the most important.
        keys = [-self.chances.ages, -readings, -self.chances.within_a_year, self.ranks]
        if self.chances.red_first:
            keys.append(readings != RED)
        return np.lexsort(keys)

    @cached_property
    def counts(self) -> dict[str, Any]:
        chances = self.chances
        expected = None
        if chances.rated.any():
            expected = float(np.nansum(chances.within_a_year))
        due = None
        if not np.isnan(chances.break_even).all():
            due = int((chances.economic_age <= chances.ages).sum())
        return {
            "units": self.units.ids.size,
            "rated": int(chances.rated.sum()),
            "expected_failures": expected,
            "red": self.units.red,
            "untested": int((self.units.readings == UNTESTED).sum()),
            "due": due,
        }

    def figures(self, places: NDArray) -> dict[str, list[Any]]:
        units = self.units
        chances = self.chances
        numbers = {
            **{f"chance_{years}": chances.within(years) for years in HORIZONS},
            "hazard": chances.hazard,
            "age": chances.ages,
            "consequence": units.cost("consequence"),
            "risk": chances.risk,
            "yearly_cost": chances.yearly_cost,
        }
        old_before = clock.tick(units.today) - units.values.get("test_years", OLD_TEST_YEARS) * clock.YEAR
        readings = units.readings[places].tolist()
        return {
            **{key: finite_or_none(values[places]) for key, values in numbers.items()},
            "condition": [None if reading == UNTESTED else STATES[reading] for reading in readings],
            "tested": units.test_dates(places),
            "severe": [severe_stresses(chances.described, place) for place in places],
            "old_test": (units.tested[places] < old_before).tolist(),
            "economic_age": finite_or_none(chances.economic_age[places]),
            "replace": self._when_to_replace(places),
            "defaults": self._defaults_used(places),
            "not_assessed": self._why_not_assessed(places),
            **chances.explanations(places),
        }

    def _when_to_replace(self, places: NDArray) -> list[str | None]:
        due = self.chances.economic_age[places]
        ages = self.chances.ages[places]
        return first_met({"now": due <= ages, "later": np.isfinite(due), "on failure": np.isinf(due)})

    def _defaults_used(self, places: NDArray) -> list[str]:
        unstated = {name: np.isnan(self.units.known[name]) for name in ASSUMED}
        return [", ".join(name for name in ASSUMED if unstated[name][place]) for place in places]

    def _why_not_assessed(self, places: NDArray) -> list[str | None]:
        unrated = ~self.chances.rated[places]
        reasons = {
            "No in-service date": unrated & np.isnan(self.chances.ages[places]),
            "No test": unrated,
            "No cost of a failure": ~self.chances.costed[places],
        }
        return first_met(reasons)

    def stated(self) -> list[Parameter]:
        return [
            Parameter("order", "Ranked by", self.order, ""),
            *self.chances.sources(),
            *cost_sources(self.units),
            self.chances.untested_parameter(),
        ]

    def body(self, table: Table) -> Body:
        chances = self.chances
        return Body(
            table,
            chances.list_summary(self.ranked_by),
            chances.list_notes(),
            extra={"counts": self.counts},
            warnings=[*chances.list_warnings(), *self.unranked_warning],
        )

    def report(self, places: NDArray | None = None, *, on_paper: bool = False) -> Report:
        return self.chances.with_caveats(super().report(places, on_paper=on_paper))

    def paper_notes(self) -> list[str]:
        counts = self.counts
        note = f"Last tested red: {counts['red']:,}. With no colour on record: {counts['untested']:,}."
        if counts["due"] is not None:
            note += f" Past the economic replacement age: {counts['due']:,}."
        return [note]

    def paper_table(self, rows: list[dict[str, Any]], names: list[UnitName]) -> Table:
        """Return the page's table: its columns in its order, with the same small print under a unit."""
        columns = {column.key: column for column in COLUMNS}
        columns["unit"] = replace(columns["unit"], width=50)
        columns["condition"] = replace(columns["condition"], width=20)
        if currency := self.units.values.get("currency"):
            for key in ("consequence", "risk"):
                columns[key] = replace(columns[key], heading=f"{columns[key].heading} ({currency})")
        keys = (*ON_PAPER, *COSTS_ON_PAPER) if self.shows_costs else ON_PAPER
        paper_rows = [self._paper_row(row, name) for row, name in zip(rows, names, strict=True)]
        return Table([columns[key] for key in keys], paper_rows)

    def _paper_row(self, row: dict[str, Any], name: UnitName) -> Row:
        if row["chance_1"] is None:
            caption = f"Not assessed: {row['not_assessed'].lower()}"
        else:
            caption = ". ".join(self.chances.remarks(row))
        in_words = {"unit": name.full, "condition": _test_in_words(row), "replace": _replacement_in_words(row)}
        return Row(row | in_words, captions={"unit": caption})


def _test_in_words(row: dict[str, Any]) -> str:
    if not row["condition"]:
        return "None"
    test = f"{row['condition'].capitalize()}, {row['tested']}"
    return f"{test} (old)" if row["old_test"] else test


def _replacement_in_words(row: dict[str, Any]) -> str:
    if not row["replace"]:
        return "–"
    if row["replace"] == "later":
        return f"At age {row['economic_age']:.0f}"
    return row["replace"].capitalize()
