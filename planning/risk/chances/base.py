"""What every model of a unit's chance provides, and the costs that follow from any of them."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from lifestats.condition import Units
from planning.caveats import PlanCaveats
from planning.risk.unit_table import UnitTable
from reports.result import Body, Column, Parameter, Report
from reports.warnings import ReportWarning


class Chances(ABC):
    """One model's figures for a table of units. Each is an array in the table's order, with NaN for not assessed."""

    # Whether the risk list puts the red units first, whatever their rank.
    red_first: ClassVar[bool]
    # The risk list's columns for the values of `explanations`.
    explaining_columns: ClassVar[tuple[Column, ...]] = ()

    def __init__(self, units: UnitTable) -> None:
        self.units = units

    # The chances

    @property
    @abstractmethod
    def ages(self) -> NDArray:
        """Each unit's age, if it has an in-service date."""

    @property
    @abstractmethod
    def rated(self) -> NDArray:
        """Whether each unit has a chance."""

    @abstractmethod
    def within(self, years: int) -> NDArray:
        """Return each unit's chance of failing within some years."""

    @abstractmethod
    def within_if_green(self, years: int) -> NDArray:
        """Return the chance that each unit would have if an overhaul made it green."""

    @property
    @abstractmethod
    def hazard(self) -> NDArray:
        """Each unit's hazard today, in failures a year."""

    @abstractmethod
    def ranks(self, figures: NDArray) -> NDArray:
        """Rank the units by a figure. The greatest has rank 1."""

    @cached_property
    def described(self) -> Units:
        return self.units.described(self.ages)

    @cached_property
    def within_a_year(self) -> NDArray:
        return self.within(1)

    # What they cost

    @cached_property
    def risk(self) -> NDArray:
        return self.within_a_year * self.units.cost("consequence")

    @property
    def costed(self) -> NDArray:
        """Whether each unit has both a chance and a cost of a failure."""
        return ~np.isnan(self.risk)

    @cached_property
    def yearly_cost(self) -> NDArray:
        units = self.units
        return units.upkeep + self.within_a_year * (units.cost("consequence") + units.cost("replacement_cost"))

    @property
    @abstractmethod
    def break_even(self) -> NDArray:
        """The hazard above which keeping each unit costs more than a new one."""

    @property
    @abstractmethod
    def economic_age(self) -> NDArray:
        """The age at which replacement pays. It is infinite if replacing the unit before it fails never pays."""

    # What the reader is told

    @abstractmethod
    def sources(self) -> list[Parameter]:
        """Name the model and its parameters."""

    @abstractmethod
    def untested_parameter(self) -> Parameter:
        """Say what becomes of a unit that has no test."""

    @abstractmethod
    def list_summary(self, ranked_by: str) -> str: ...

    @abstractmethod
    def list_warnings(self) -> list[ReportWarning]: ...

    @abstractmethod
    def list_notes(self) -> list[str]: ...

    def explanations(self, places: NDArray) -> dict[str, list[Any]]:
        """Return the values that this model adds to the rows of these units."""
        return {}

    @abstractmethod
    def remarks(self, row: dict[str, Any]) -> list[str]:
        """Return the small print under a rated unit in the printed list."""

    @abstractmethod
    def unit_sources(self, place: int) -> list[Parameter]:
        """Name what one unit's working rests on."""

    @abstractmethod
    def working(self, place: int, summary: str) -> Body:
        """Return the steps that lead to one unit's chance."""

    def unit_warnings(self) -> list[ReportWarning]:
        """Return the warnings that belong beside one unit's chance."""
        return []

    @property
    def record_caveats(self) -> PlanCaveats | None:
        """The gaps in the utility's records, if the chances rest on its failures."""
        return None

    def with_caveats(self, report: Report) -> Report:
        if self.record_caveats:
            return self.record_caveats.leading(report)
        return report


def first_met(conditions: dict[str, NDArray]) -> list[str | None]:
    """Return, for each unit, the name of the first condition that it meets."""
    names = np.select(list(conditions.values()), list(conditions), "")
    return [name or None for name in names.tolist()]
