"""Calculates a stock from a yearly table and a planner's choices. It does not read the database."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

from lifestats import stock, yearly
from lifestats.stock import Demand
from lifestats.yearly import Span, Suggestion, Year


@dataclass(frozen=True)
class Choices:
    """The planner's inputs. `level` and `growth` are fractions, not percentages."""

    # The number in service in the year `units_in`. The plan is for the year after.
    units: float
    units_in: int
    cycle_months: float
    level: float
    growth: float
    mobile_days: float
    min_expected: float
    from_year: int | None = None
    on_hand: int | None = None
    evaluation_months: float = 0

    @property
    def year(self) -> int:
        return self.units_in + 1

    def units_for(self, year: int) -> float:
        return yearly.exposure_in(year, {self.units_in: self.units}, self.growth)


class AnyPlan(Protocol):
    """What a plan has on either basis: Plan, or `fleet_plan.FleetPlan`."""

    @property
    def choices(self) -> Choices: ...

    @property
    def demand(self) -> stock.AnyDemand: ...

    @property
    def recommended(self) -> int: ...

    def stock_for(self, demand: Any) -> int: ...


@dataclass(frozen=True)
class Plan:
    """A stock by Kogan's method."""

    years: Sequence[Year]
    choices: Choices
    suggestion: Suggestion
    # The years that give the rate.
    basis: Span

    @cached_property
    def demand(self) -> Demand:
        return self.demand_at(self.basis)

    @cached_property
    def recommended(self) -> int:
        return self.stock_for(self.demand)

    @property
    def mobile_demand(self) -> Demand | None:
        """The demand for mobile units. Every failure needs one.

        It is None unless `all_failures` is known for every year of the basis.
        """
        counts = [year.all_failures for year in yearly.since(self.years, self.basis.from_year)]
        if None in counts:
            return None
        return replace(self.demand, failures=sum(filter(None, counts)), cycle=self.choices.mobile_days / 365.25)

    def demand_at(self, span: Span) -> Demand:
        choices = self.choices
        return Demand(span.failures, span.exposure, choices.units_for(choices.year), choices.cycle_months / 12)

    def stock_for(self, demand: Demand) -> int:
        return stock.stock_for(self.choices.level, demand)


def make_plan(years: Sequence[Year], choices: Choices) -> Plan:
    """Make the plan, or raise UnusableError. If the chosen start year gives no rate, the suggested one is used."""
    suggestion = yearly.suggest(years, choices.min_expected)
    if not choices.units:
        raise yearly.UnusableError("No unit of this group is in service now, so there is nothing to keep a spare for.")
    plan = Plan(years, choices, suggestion, starts(years).get(choices.from_year or 0, suggestion.estimate))
    # Raise the error for an impossibly large stock now, not later while the report is being built.
    plan.stock_for(plan.demand)
    return plan


def starts(years: Sequence[Year]) -> dict[int, Span]:
    """Return the estimates that a planner may choose, by start year. Each includes at least one failure."""
    return {span.from_year: span for span in yearly.estimates(years) if span.failures}
