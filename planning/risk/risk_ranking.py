"""Ranks the fleet by risk: the chance of failing within a year, times the cost of a failure."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from core.wording import counted
from lifestats.ranking import dense_ranks
from planning.condition.epri_defaults import HORIZONS, STATES, STRESSES
from planning.risk.calibration import disagreement
from planning.risk.fleet import Fleet, plain
from planning.risk.provenance import METHOD, cost_sources, model_sources, report
from population.counting import clock
from reports.result import Body, Column, Format, Parameter, Report, Row, Table

MAX_ON_PAPER = 200
# A test counts as old after this many years, unless the utility has given its own interval.
OLD_TEST_YEARS = 5
ASSUMED = ("maintenance", "environment", "utilization")
UNIT_COLUMNS = (
    Column("unit", "Unit", Format.TEXT, width=24),
    Column("station", "Station", Format.TEXT, width=16),
    Column("user_id", "User ID", Format.TEXT, width=11),
    Column("rank", "Rank", Format.COUNT, width=8),
)


class RankedList:
    """Base class for a ranked list of the fleet. A search hides units but does not change their ranks."""

    name: str
    title: str
    columns: tuple[Column, ...]
    # The keys of the columns that fit on paper.
    printed: tuple[str, ...]
    # Whether the PDF and the workbook are in landscape. Then they have no chart.
    wide = False

    def __init__(self, fleet: Fleet, chosen: Mapping[str, Any], found: QuerySet | None = None) -> None:
        self.fleet, self.chosen, self.found = fleet, chosen, found

    @property
    def ranks(self) -> NDArray:
        raise NotImplementedError

    def figures(self, places: NDArray) -> dict[str, list[Any]]:
        raise NotImplementedError

    def described(self, table: Table) -> tuple[list[Parameter], Body]:
        raise NotImplementedError

    def tally(self) -> list[str]:
        """Return, as notes for a printed list, the counts that the page has in its tiles."""
        return []

    def ties(self) -> tuple[NDArray, ...]:
        """Return the sort keys that break ties. The last key is the most important."""
        return ()

    @cached_property
    def places(self) -> NDArray:
        fleet = self.fleet
        order = np.lexsort((*self.ties(), self.ranks))
        if self.found is not None:
            order = order[np.isin(fleet.ids[order], list(self.found.values_list("pk", flat=True)))]
        if wanted := self.chosen.get("condition"):
            order = order[fleet.readings[order] == (STATES.index(wanted) if wanted in STATES else -1)]
        return order

    def rows(self, places: NDArray) -> list[dict[str, Any]]:
        figures = {"rank": [rank and int(rank) for rank in plain(self.ranks[places])], **self.figures(places)}
        lines = zip(self.fleet.named(places), zip(*figures.values(), strict=True), strict=True)
        return [who | dict(zip(figures, line, strict=True)) for who, line in lines]

    def report(self, places: NDArray, *, on_paper: bool = False) -> Report:
        rows = self.rows(places[:MAX_ON_PAPER] if on_paper else places)
        stated, body = self.described(self.paper_table(rows) if on_paper else Table(self.columns, [*map(Row, rows)]))
        if on_paper:
            body = replace(body, notes=[*self.tally(), *body.notes])
        if len(rows) < len(places):
            cut = f"These are the first {len(rows)} of {len(places):,} units. The other formats hold them all."
            body = replace(body, notes=[cut, *body.notes])
        for key, label in (("q", "Search"), ("condition", "Latest test")):
            stated.append(Parameter(key, label, self.chosen.get(key) or None, self.chosen.get(key, "")))
        return replace(report(self.fleet, self.name, self.title, stated, body), wide=self.wide)

    def paper_table(self, rows: list[dict[str, Any]]) -> Table:
        """Return the table for the PDF and the terminal, with only the columns that fit."""
        columns = [column for column in self.columns if column.key in self.printed]
        return Table(columns, [Row(row | {"unit": _full_name(row)}) for row in rows])


class RiskList(RankedList):
    """The risk list by EPRI's published model."""

    name, title = "risk", "Which unit next?"
    columns = (
        *UNIT_COLUMNS,
        Column("age", "Age (years)", Format.YEARS, width=9),
        Column("condition", "Latest test", Format.TEXT, width=9),
        Column("tested", "Tested", Format.TEXT, width=13),
        Column("severe", "Severe", Format.TEXT, width=28, printed=False),
        *(
            Column(f"chance_{years}", f"Fails in {counted(years, 'year')} (%)", Format.SHARE, width=9)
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
    printed = ("rank", "unit", "age", "condition", "chance_1", "chance_5", "chance_10")
    wide = True

    def paper_table(self, rows: list[dict[str, Any]]) -> Table:
        """Return the page's table: its columns in its order, with the same small print under a unit."""
        columns = {column.key: column for column in self.columns}
        currency = f" ({name})" if (name := self.fleet.values.get("currency")) else ""
        columns["unit"] = replace(columns["unit"], width=50)
        columns["condition"] = replace(columns["condition"], width=20)
        for key in ("consequence", "risk"):
            columns[key] = replace(columns[key], heading=columns[key].heading + currency)
        keys = (*self.printed, *(("consequence", "risk", "replace") if self.shows_costs else ()))
        return Table([columns[key] for key in keys], list(map(_paper_row, rows)))

    @cached_property
    def uncosted(self) -> int:
        return int((self.fleet.rated & np.isnan(self.fleet.figures["risk"])).sum())

    @property
    def shows_costs(self) -> bool:
        """Whether the page has the columns for costs. It drops them if every unit is rated and none has a cost."""
        return self.uncosted < self.fleet.ids.size

    @cached_property
    def order(self) -> str:
        """The order in use: the user's choice, or else risk. If a rated unit has no cost, the default is chance."""
        return self.chosen.get("order") or ("chance" if self.uncosted or not self.fleet.rated.any() else "risk")

    @property
    def ranked_by(self) -> str:
        return "chance of failing within a year" + " times the cost of a failure" * (self.order == "risk")

    @property
    def unranked_warning(self) -> list[str]:
        if self.order == "risk" and self.uncosted:
            return [f"No cost of a failure is given for {counted(self.uncosted, 'unit')}, listed unranked."]
        return []

    @cached_property
    def ranks(self) -> NDArray:
        return dense_ranks(-self.fleet.figures["risk" if self.order == "risk" else "chance_1"])

    def ties(self) -> tuple[NDArray, ...]:
        return -self.fleet.figures["age"], -self.fleet.readings, -self.fleet.figures["chance_1"]

    @cached_property
    def counts(self) -> dict[str, Any]:
        fleet = self.fleet
        return {
            "units": fleet.ids.size,
            "rated": int(fleet.rated.sum()),
            "expected_failures": float(np.nansum(fleet.figures["chance_1"])) if fleet.rated.any() else None,
            "red": fleet.red,
            "untested": int((fleet.readings < 0).sum()),
            "due": None if np.isnan(fleet.break_even).all() else int((fleet.economic_age <= fleet.units.age).sum()),
        }

    def tally(self) -> list[str]:
        counts = self.counts
        due = "" if counts["due"] is None else f" Past the economic replacement age: {counts['due']:,}."
        return [f"Last tested red: {counts['red']:,}. With no colour on record: {counts['untested']:,}.{due}"]

    def figures(self, places: NDArray) -> dict[str, list[Any]]:
        fleet = self.fleet
        age, due, tested = fleet.units.age[places], fleet.economic_age[places], fleet.known["tested"][places]
        oldest = clock.tick(fleet.today) - fleet.values.get("test_years", OLD_TEST_YEARS) * clock.YEAR
        unstated = np.isnan([fleet.known[name][places] for name in ASSUMED]).T.tolist()
        severe = np.array([getattr(fleet.units, f"severe_{name}")[places] for name in STRESSES]).T.tolist()
        lacks = {
            "No in-service date": np.isnan(age) & ~fleet.rated[places],
            "No test": ~fleet.rated[places],
            "No cost of a failure": np.isnan(fleet.figures["risk"][places]),
        }
        when = {"now": due <= age, "later": np.isfinite(due), "on failure": np.isinf(due)}
        return {name: plain(figures[places]) for name, figures in fleet.figures.items()} | {
            "condition": [STATES[each] if each >= 0 else None for each in fleet.readings[places].tolist()],
            "tested": fleet.test_dates(places),
            "severe": [" and ".join(name for name, on in zip(STRESSES, row, strict=True) if on) for row in severe],
            "old_test": (tested < oldest).tolist(),
            "economic_age": plain(due),
            "replace": first_met(when),
            "defaults": [", ".join(name for name, gap in zip(ASSUMED, row, strict=True) if gap) for row in unstated],
            "not_assessed": first_met(lacks),
        }

    def described(self, table: Table) -> tuple[list[Parameter], Body]:
        fleet, counts = self.fleet, self.counts
        summary = "No unit can be ranked yet: each needs an in-service date and a condition."
        if counts["rated"]:
            summary = (
                f"Ranked by {self.ranked_by}. Of {counted(counts['units'], 'unit')}, {counts['rated']:,} can be "
                f"assessed, and the model expects {counts['expected_failures']:,.1f} of those to fail within a year."
            )
        warnings = [wrong] if counts["rated"] and (wrong := disagreement(fleet)) else []
        if doubted := int((fleet.model.ruled_out(fleet.units, fleet.readings) & fleet.rated).sum()):
            warnings.append(
                f"For {counted(doubted, 'unit')}, Table 2-5 rules out the tested condition at that age. The model "
                "takes such a test for an error, and may rank the unit below one that tested better. Test it again."
            )
        warnings += self.unranked_warning
        notes = [
            "Ages, tests, maintenance and stresses are from your records. Maintenance or a stress that is not stated "
            "is taken as average, the published default, and the unit is marked.",
            "The model weighs a test against what is usual at that age, so an old unit can rank high though it tested "
            "green. A red result calls for action whatever the rank.",
            "Spare, removed, de-energized and out-of-scope units, and pending transfers, are not listed.",
            METHOD,
        ]
        untested = "Rated from age alone, by Table 2-5" if fleet.untested else "Not assessed"
        stated = [
            Parameter("order", "Ranked by", self.order, ""),
            Parameter("model", "Model", "published", "EPRI’s published hazard"),
            *model_sources(fleet),
            *cost_sources(fleet),
            Parameter("untested", "Units with no test", fleet.untested, untested),
        ]
        return stated, Body(table, summary, notes, extra={"counts": counts}, warnings=warnings)


def _full_name(row: Mapping[str, Any]) -> str:
    return ", ".join(filter(None, (f"{row['station']} {row['user_id']}".strip(), row["unit"])))


def _paper_row(row: dict[str, Any]) -> Row:
    test = f"{row['condition'].capitalize()}, {row['tested']}" if row["condition"] else "None"
    when = f"At age {row['economic_age']:.0f}" if row["replace"] == "later" else (row["replace"] or "–").capitalize()
    if "besides_age" in row:
        remarks = [row["besides_age"]]
    else:
        remarks = [row["severe"] and f"Severe {row['severe']}", row["defaults"] and f"Default {row['defaults']}"]
    if row["chance_1"] is None:
        remarks = [f"Not assessed: {row['not_assessed'].lower()}"]
    values = {"unit": _full_name(row), "condition": test + " (old)" * row["old_test"], "replace": when}
    return Row(row | values, captions={"unit": ". ".join(filter(None, remarks))})


def first_met(conditions: Mapping[str, NDArray]) -> list[str | None]:
    """Return, for each unit, the name of the first condition that it meets."""
    return [name or None for name in np.select(list(conditions.values()), list(conditions), "").tolist()]
