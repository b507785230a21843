"""Says which inputs of a result are published defaults, and which are the utility's own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planning.condition.epri_defaults import COSTS, SOURCE
from planning.condition.layouts import PARAMETERS
from planning.risk.fleet import Fleet
from reports.left_out import COLUMNS
from reports.result import Body, Parameter, Report, Table

_TABLES = PARAMETERS.groups[3:]
NOTHING_LEFT_OUT = Table(COLUMNS, [])
METHOD = (
    f"The model is that of {SOURCE}, whose figures are mostly expert judgment. The report gives no formula: we take "
    "the hazard as level until the onset and linear after it, and we multiply the multipliers. A unit is taken to "
    "stay in its present condition."
)


def _origin(fleet: Fleet, names: Sequence[str]) -> str:
    own = sum(name in fleet.parameters.given for name in names)
    return "yours" if own == len(names) else "partly yours" if own else "published default"


def model_sources(fleet: Fleet) -> Iterator[Parameter]:
    for name, label, unit in (
        ("steady", "Steady hazard", "% a year"),
        ("onset", "Onset", "years"),
        ("doubling", "Doubling time", "years"),
    ):
        text = f"{fleet.values[name]:g} {unit} ({_origin(fleet, [name])})"
        yield Parameter(name, label, getattr(fleet.model.base, name), text)
    origin = _origin(fleet, [item.name for group in _TABLES for item in group.items])
    yield Parameter("tables", "Multipliers, shares and test accuracy", origin, origin)


def fitted_sources(fleet: Fleet) -> Iterator[Parameter]:
    """Yield the fleet model's sources. The published curve's keys stay in the JSON, though only its ratios are used."""
    yield Parameter("model", "Model", "fleet", "Fleet model")
    for each in model_sources(fleet):
        yield (
            replace(each, label="Multipliers for tests and stresses")
            if each.key == "tables"
            else replace(each, text="")
        )
    strength = fleet.values["test_strength"]
    yield Parameter("test_strength", "Strength of tests", strength, "" if strength == 1 else f"{strength:g} (yours)")


def cost_sources(fleet: Fleet) -> Iterator[Parameter]:
    yield Parameter("currency", "Currency", fleet.values.get("currency"), fleet.values.get("currency", ""))
    for name in ("consequence", "replacement_cost"):
        value = fleet.values.get(name)
        origin = "yours" if name in fleet.parameters.given else "middle of the published range, in US dollars of 2006"
        text = "not given" if value is None else f"{value:,.0f} ({origin})"
        yield Parameter(name, f"{PARAMETERS[name].label}, unless a unit has its own", value, text)
    origin = _origin(fleet, [name for name in COSTS if name != "replacement_cost"])
    yield Parameter("other_costs", "Other costs", origin, origin)
    rate = fleet.values.get("discount")
    yield Parameter(
        "discount", "Discount rate", rate and rate / 100, "not given" if rate is None else f"{rate:g} % (yours)"
    )


def report(
    fleet: Fleet, name: str, title: str, stated: Sequence[Parameter], body: Body, left_out: Table = NOTHING_LEFT_OUT
) -> Report:
    utility = fleet.utility
    parameters = [
        Parameter("utility", "Utility", utility.name, utility.name),
        *stated,
        Parameter("own", "Your parameters", fleet.parameters.given, ""),
    ]
    return Report(name, title, fleet.today, parameters, body, left_out, body.warnings, utility.synthetic)
