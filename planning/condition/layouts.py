"""An assessment of one unit, and a utility's parameters."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import IntegerChoices

from planning.condition.epri_defaults import AGES, COSTS, LEVELS, STATES, STRESSES
from records.items import Group, Item, Layout
from records.value_types import Choice, Conventions, Date, Number, Text, ValueType
from tabular.numbers import read_number, write_number
from tabular.words import fold


class Condition(IntegerChoices):
    GREEN = 1, "Green (acceptable)"
    BLUE = 2, "Blue (monitor)"
    YELLOW = 3, "Yellow (marginal)"
    RED = 4, "Red (unacceptable)"


class Stress(IntegerChoices):
    AVERAGE = 1, "Average"
    SEVERE = 2, "Severe"


@dataclass
class Figure(Number):
    """A number with no unit."""

    unit: str = ""

    def show(self, written: str) -> str:
        return written and f"{Decimal(written):,}"

    def _problem(self, value: Any, today: date) -> str | None:
        return super()._problem(value, today) and f"Give a figure from {self.low:,.12g} to {self.high:,.12g}."


class Money(Figure):
    def _read(self, text: str, conventions: Conventions) -> float:
        text = text.strip().removeprefix("$")
        # No price has three decimals.
        thousands = re.fullmatch(r"\d{1,3},\d{3}", text)
        return read_number(text, decimal=conventions.decimal or ("." if thousands else None))


@dataclass
class Shares(ValueType):
    """A percentage for each state."""

    least: float

    def _read(self, text: str, conventions: Conventions) -> tuple[float, ...]:
        text = re.sub(r"\s*%", "", text).strip()
        # A comma is a decimal mark wherever something else parts the figures.
        apart = next((each for each in ("/", ";", r",?\s+") if re.search(each, text)), ",")
        return tuple(read_number(part, decimal=conventions.decimal) for part in re.split(apart, text))

    def _problem(self, value: Any, today: date) -> str | None:
        if len(value) != len(STATES) or min(value) < self.least:
            return f"Give four percentages, each {self.least:g} or more, such as 40/30/20/10."
        return None if abs(sum(value) - 100) <= 0.5 else f"These add up to {sum(value):g}. Make them add up to 100."

    def _write(self, value: Any) -> str:
        return "/".join(map(write_number, value))


class Discount(Number):
    def _problem(self, value: Any, today: date) -> str | None:
        return "Give it in percent: 5, not 0.05." if 0 < value < 0.5 else super()._problem(value, today)


class Colour(Choice):
    """It goes by name alone, since some utilities count 1 as the best and others as the worst."""

    def mark(self, code: int) -> str:
        return self.choices(code).name.lower()

    def caption(self, mark: str) -> str:
        return self.labels[mark]

    def find(self, text: str) -> int | None:
        return self._wordings.get(fold(text))

    @property
    def _refusal(self) -> str:
        return f"Choose from: {', '.join(self.labels)}."


PRICE, OUTLAY = Money(1, 1e11), Money(0, 1e11)
CONDITION_ALIASES = {
    Condition.GREEN: ("acceptable",),
    Condition.BLUE: ("monitor", "watch"),
    Condition.YELLOW: ("marginal", "amber"),
    Condition.RED: ("unacceptable",),
}
STRESS = Choice(Stress, {Stress.AVERAGE: ("normal",), Stress.SEVERE: ("high",)})
# Those of Franzén and Karlsson, 5.1.
ASPECTS = {
    "axial_force": "Axial force (tilting)",
    "radial_force": "Radial force (buckling)",
    "brittle_paper": "Brittle paper",
    "core_heating": "Core heating",
    "insulation_ageing": "General insulation ageing",
    "electrical": "Electrical",
    "short_overload": "Short emergency loading",
    "long_overload": "Long emergency loading",
}
FAILURE_HELP = "Over and above a planned replacement: lost supply, clean-up, haste."

# fmt: off
ASSESSMENT = Layout(groups=(
    Group("Condition", help="Fill in what you know. An empty item keeps its value from an earlier assessment.", items=(
        Item("assessed", "", "Assessment date", Date(), required=True, help="When it was tested or reviewed."),
        Item("condition", "", "Condition", Colour(Condition, CONDITION_ALIASES),
             help="Green: normal. Blue: keep watching. Yellow: a minor deviation. Red: a serious one."),
        Item("note", "", "Note", Text(500), help="Which tests, and what they showed."),
    )),
    Group("Stresses", items=(
        Item("environment", "", "Environment", STRESS,
             help="Severe: very humid, hot, cold, salty or polluted, or loaded near or over its rating."),
        Item("utilization", "", "Utilization", STRESS, help="Severe: often cycled, with frequent tap changes."),
    )),
    Group("What is at stake", help="Where a cost is empty, your utility’s figure is used.", items=(
        Item("consequence", "", "Cost of a failure", PRICE, help=FAILURE_HELP),
        Item("replacement_cost", "", "Cost of a replacement", PRICE, help="Planned, and installed."),
        Item("importance", "", "Importance", Figure(1, 10), help="From 1 to 10, the most important."),
    )),
    Group("Ranking aspects", help="Its place among your units: 1 is the worst. Units may share a place.", items=tuple(
        Item(name, "", label, Figure(1, 1_000_000)) for name, label in ASPECTS.items()
    )),
))

MULTIPLIED = {"steady": "steady hazard", "onset": "onset", "doubling": "doubling time"}
COST_LABELS = {
    "replacement_cost": "Cost of a replacement", "overhaul_cost": "Cost of an overhaul", "test_cost": "Cost of a test",
    **{f"{level}_maintenance_cost": f"{level.capitalize()} maintenance, a year" for level in LEVELS},
}
IN_ORDER = "Percent green/blue/yellow/red."

PARAMETERS = Layout(groups=(
    Group("Costs (Table 2-9)", help="Published costs are US dollars of 2006. For another currency, give them all.",
          items=(
        Item("consequence", "", "Cost of a failure", PRICE, help=f"{FAILURE_HELP} None is published."),
        Item("discount", "", "Discount rate (%)", Discount(0, 50, "%"),
             help="A year, net of inflation. None is published."),
        Item("test_years", "", "Years between tests", Number(0.1, 50, "years"), help="If empty, tests are not costed."),
        *(Item(name, "", COST_LABELS[name], PRICE if name == "replacement_cost" else OUTLAY,
               help=f"The default is midway from {low:,} to {high:,}." * (low < high))
          for name, (low, high) in COSTS.items()),
    )),
    Group("Base curve (Table 2-2)", items=(
        Item("steady", "", "Steady hazard (% a year)", Number(0.0001, 100, "%")),
        Item("onset", "", "Onset of wear-out (years)", Number(0, 120, "years")),
        Item("doubling", "", "Doubling time (years)", Number(0.1, 1000, "years"),
             help="After the onset, the hazard grows by the steady hazard in this time."),
    )),
    Group("Weights of the ranking aspects", help="A weight of 0 leaves an aspect out.", items=tuple(
        Item(f"{name}_weight", "", f"Weight: {label.lower()}", Figure(0, 1000)) for name, label in ASPECTS.items()
    )),
    Group("Condition multipliers (Table 2-3)", items=tuple(
        Item(f"{state}_{name}", "", f"{state.capitalize()}: {label}", Figure(0.01, 20))
        for name, label in MULTIPLIED.items() for state in STATES
    )),
    Group("Stress multipliers (Table 2-4)",
          help="For severe utilization’s doubling time, the report’s table has 1 and its text 0.4.", items=tuple(
        Item(f"{stress}_{name}", "", f"Severe {stress}: {label}", Figure(0.01, 20))
        for stress in STRESSES for name, label in MULTIPLIED.items()
    )),
    Group("Conditions by age (Table 2-5)", help=f"{IN_ORDER} One published row adds up to 105, and is scaled.",
          items=tuple(
        Item(f"{level}_{age}", "", f"{level.capitalize()} maintenance, age {age}", Shares(0))
        for level in LEVELS for age in AGES
    )),
    Group("What a test reads (Tables 2-6 to 2-8)", help=IN_ORDER, items=tuple(
        Item(f"{level}_{state}", "", f"{level.capitalize()} maintenance, truly {state}", Shares(0.1))
        for level in LEVELS for state in STATES
    )),
))
# fmt: on
