"""What the risk list and the ranking by aspects share: their order, their search and their report."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from planning.condition.epri_defaults import STATES
from planning.risk.provenance import utility_report
from planning.risk.unit_table import UNTESTED, UnitTable, finite_or_none
from population.unit_names import UnitName
from reports.result import Body, Column, Format, Parameter, Report, Row, Table

MAX_ON_PAPER = 200
UNIT_COLUMNS = (
    Column("unit", "Unit", Format.TEXT, width=24),
    Column("station", "Station", Format.TEXT, width=16),
    Column("user_id", "User ID", Format.TEXT, width=11),
    Column("rank", "Rank", Format.COUNT, width=8),
)


@dataclass(frozen=True)
class Search:
    """Which units a list shows. A search hides units but does not change their ranks."""

    text: str = ""
    # The units that the text finds, if there is one.
    matching: QuerySet | None = None
    # The latest test: one of STATES, "none", or "" for any.
    condition: str = ""

    def finds(self, units: UnitTable) -> NDArray:
        """Return whether each unit is shown."""
        shown = np.ones(units.ids.size, bool)
        if self.matching is not None:
            shown &= np.isin(units.ids, list(self.matching.values_list("pk", flat=True)))
        if self.condition:
            reading = STATES.index(self.condition) if self.condition in STATES else UNTESTED
            shown &= units.readings == reading
        return shown

    @property
    def stated(self) -> list[Parameter]:
        return [
            Parameter("q", "Search", self.text or None, self.text),
            Parameter("condition", "Latest test", self.condition or None, self.condition),
        ]


NO_SEARCH = Search()


class RankedList(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    # Whether the PDF and the workbook are in landscape. Then they have no chart.
    wide: ClassVar[bool] = False

    def __init__(self, units: UnitTable, search: Search = NO_SEARCH) -> None:
        self.units = units
        self.search = search

    @property
    @abstractmethod
    def columns(self) -> tuple[Column, ...]: ...

    @property
    @abstractmethod
    def ranks(self) -> NDArray:
        """Each unit's rank, or NaN."""

    @abstractmethod
    def ordered(self) -> NDArray:
        """Return the places of all the units that can be listed, in order."""

    @abstractmethod
    def figures(self, places: NDArray) -> dict[str, list[Any]]:
        """Return the values that follow a unit's name and rank, as columns."""

    @abstractmethod
    def stated(self) -> list[Parameter]: ...

    @abstractmethod
    def body(self, table: Table) -> Body: ...

    @abstractmethod
    def paper_table(self, rows: list[dict[str, Any]], names: list[UnitName]) -> Table:
        """Return the table for the PDF and the terminal, with only the columns that fit."""

    def paper_notes(self) -> list[str]:
        """Return what a printed list must say in words, because only the page shows it."""
        return []

    @cached_property
    def places(self) -> NDArray:
        """The places of the units that the search finds, in order."""
        ordered = self.ordered()
        return ordered[self.search.finds(self.units)[ordered]]

    def rows(self, places: NDArray) -> list[dict[str, Any]]:
        figures = {"rank": whole_or_none(self.ranks[places]), **self.figures(places)}
        rows = self.units.identities(places)
        for key, values in figures.items():
            for row, value in zip(rows, values, strict=True):
                row[key] = value
        return rows

    def report(self, places: NDArray | None = None, *, on_paper: bool = False) -> Report:
        """Return the report of the whole list, or of the units at some places, such as one page of it."""
        if places is None:
            places = self.places
        if on_paper:
            body = self._paper_body(places)
        else:
            body = self.body(Table(self.columns, [Row(row) for row in self.rows(places)]))
        report = utility_report(self.units, self.name, self.title, [*self.stated(), *self.search.stated], body)
        return replace(report, wide=self.wide)

    def _paper_body(self, places: NDArray) -> Body:
        printed = places[:MAX_ON_PAPER]
        body = self.body(self.paper_table(self.rows(printed), self.units.names(printed)))
        notes = []
        if len(printed) < len(places):
            notes.append(
                f"These are the first {len(printed)} of {len(places):,} units. The other formats hold them all."
            )
        return replace(body, notes=[*notes, *self.paper_notes(), *body.notes])


def whole_or_none(ranks: NDArray) -> list[int | None]:
    return [None if rank is None else int(rank) for rank in finite_or_none(ranks)]
