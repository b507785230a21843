"""Says which inputs of a result are published defaults, and which are the utility's own."""

from collections.abc import Sequence
from dataclasses import replace

from core import digits
from planning.condition.epri_defaults import COSTS, SOURCE
from planning.condition.layouts import PARAMETERS
from planning.risk.unit_table import UnitTable
from reports.left_out import COLUMNS
from reports.result import Body, Parameter, Report, Table

# The multipliers, the shares of each condition and the accuracy of tests.
TABLE_ITEMS = [item.name for group in PARAMETERS.groups[3:] for item in group.items]
CURVE_ITEMS = (
    ("steady", "Steady hazard", "% a year"),
    ("onset", "Onset", "years"),
    ("doubling", "Doubling time", "years"),
)
NOTHING_LEFT_OUT = Table(COLUMNS, [])
METHOD = (
    f"The model is that of {SOURCE}, whose figures are mostly expert judgment. The report gives no formula: we take "
    "the hazard as level until the onset and linear after it, and we multiply the multipliers. A unit is taken to "
    "stay in its present condition."
)


def published_sources(units: UnitTable) -> list[Parameter]:
    return [*_curve(units), _tables(units, "Multipliers, shares and test accuracy")]


def fleet_model_sources(units: UnitTable) -> list[Parameter]:
    """The published curve's keys stay in the JSON, though only its ratios are used."""
    strength = units.values["test_strength"]
    return [
        Parameter("model", "Model", "fleet", "Fleet model"),
        *(replace(parameter, text="") for parameter in _curve(units)),
        _tables(units, "Multipliers for tests and stresses"),
        Parameter("test_strength", "Strength of tests", strength, "" if strength == 1 else f"{strength:g} (yours)"),
    ]


def cost_sources(units: UnitTable) -> list[Parameter]:
    others = _origin(units, [name for name in COSTS if name != "replacement_cost"])
    return [
        Parameter("currency", "Currency", units.values.get("currency"), units.values.get("currency", "")),
        _cost(units, "consequence"),
        _cost(units, "replacement_cost"),
        Parameter("other_costs", "Other costs", others, others),
        _discount(units),
    ]


def utility_report(
    units: UnitTable, name: str, title: str, stated: Sequence[Parameter], body: Body, left_out: Table = NOTHING_LEFT_OUT
) -> Report:
    """Return a report that states the utility and its own parameters, besides those in `stated`."""
    utility = units.utility
    parameters = [
        Parameter("utility", "Utility", utility.name, utility.name),
        *stated,
        Parameter("own", "Your parameters", units.parameters.given, ""),
    ]
    return Report(name, title, units.today, parameters, body, left_out, body.warnings, utility.synthetic)


def _origin(units: UnitTable, names: Sequence[str]) -> str:
    given = [name in units.parameters.given for name in names]
    if all(given):
        return "yours"
    if any(given):
        return "partly yours"
    return "published default"


def _curve(units: UnitTable) -> list[Parameter]:
    parameters = []
    for name, label, measure in CURVE_ITEMS:
        text = f"{units.values[name]:g} {measure} ({_origin(units, [name])})"
        parameters.append(Parameter(name, label, getattr(units.tables.base, name), text))
    return parameters


def _tables(units: UnitTable, label: str) -> Parameter:
    origin = _origin(units, TABLE_ITEMS)
    return Parameter("tables", label, origin, origin)


def _cost(units: UnitTable, name: str) -> Parameter:
    amount = units.values.get(name)
    if amount is None:
        text = "not given"
    elif name in units.parameters.given:
        text = f"{amount:,.0f} (yours)"
    else:
        text = f"{amount:,.0f} (middle of the published range, in US dollars of 2006)"
    return Parameter(name, f"{PARAMETERS[name].label}, unless a unit has its own", amount, text)


def _discount(units: UnitTable) -> Parameter:
    if "discount" not in units.values:
        return Parameter("discount", "Discount rate", None, "not given")
    rate = units.values["discount"] / 100
    return Parameter("discount", "Discount rate", rate, f"{digits.level_text(rate)} (yours)")
