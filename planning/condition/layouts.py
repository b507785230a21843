"""The items of a utility's risk parameters. They are stored together as JSON, so they have no fields."""

from planning.condition.choices import ASPECTS
from planning.condition.epri_defaults import AGES, COSTS, LEVELS, STATES, STRESSES
from planning.condition.value_types import OUTLAY, PRICE, Discount, Figure, Shares
from records.items import Group, Item, Layout
from records.value_types import Number, Text

FAILURE_HELP = "Over and above a planned replacement: lost supply, clean-up, haste."


def _cost(name: str) -> Item:
    low, high = COSTS[name]
    help_text = f"The default is midway from {low:,} to {high:,}." if low < high else ""
    return Item(name, "", COST_LABELS[name], PRICE if name == "replacement_cost" else OUTLAY, help=help_text)


# fmt: off
MULTIPLIED = {"steady": "steady hazard", "onset": "onset", "doubling": "doubling time"}
COST_LABELS = {
    "replacement_cost": "Cost of a replacement", "overhaul_cost": "Cost of an overhaul", "test_cost": "Cost of a test",
    **{f"{level}_maintenance_cost": f"{level.capitalize()} maintenance, a year" for level in LEVELS},
}
IN_ORDER = "Percent green/blue/yellow/red."

PARAMETERS = Layout(groups=(
    Group("Costs (Table 2-9)", help="Published costs are US dollars of 2006. For another currency, give them all.",
          items=(
        Item("currency", "", "Currency", Text(12), help="Of all your costs and budgets, such as USD or EUR."),
        Item("consequence", "", "Cost of a failure", PRICE, help=f"{FAILURE_HELP} None is published."),
        Item("discount", "", "Discount rate (%)", Discount(0, 50, "%"),
             help="A year, net of inflation. None is published."),
        Item("test_years", "", "Years between tests", Number(0.1, 50, "years"), help="If empty, tests are not costed."),
        *map(_cost, COSTS),
    )),
    Group("Base curve (Table 2-2)",
          help="For the published model. The fleet model fits its own curve, and uses this only in ratios.", items=(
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
    Group("Strength of tests", items=(
        Item("test_strength", "", "Strength of tests", Figure(0, 5),
             help="How much a test moves a chance in the fleet model: 1 as the tables imply, 0 not at all."),
    )),
    Group("Stress multipliers (Table 2-4)",
          help="For severe utilization’s doubling time, the report’s table has 1 and its text 0.4.", items=tuple(
        Item(f"{stress}_{name}", "", f"Severe {stress}: {label}", Figure(0.01, 20))
        for stress in STRESSES for name, label in MULTIPLIED.items()
    )),
    Group("Conditions by age (Table 2-5)",
          help=f"For the published model only. {IN_ORDER} One published row adds up to 105, and is scaled.",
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
