"""The items of a utility's oil limits, and their defaults. They are stored together as JSON, so they have no fields."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from django.conf import settings

from lifestats.dissolved_gas import GASES, GasLimits, Limits
from lifestats.oil_condition import RED_DP, YELLOW_DP
from planning.oil.value_types import LimitFigures
from records.items import Group, Item, Layout
from records.value_types import Number

TABLES = json.loads((settings.RESOURCES / "fixtures" / "oil.json").read_text(encoding="utf-8"))["tables"]
HALVES = {"sealed": "O₂/N₂ of 0.2 or less", "breathing": "O₂/N₂ over 0.2, or unknown"}
BY_AGE = "Give one figure, or four with / between them: for ages unknown, under 10, 10 to 30, and over 30 years."


class QualityTest(NamedTuple):
    """A test of the oil itself. It has no limit until a utility sets one."""

    name: str
    unit: str
    # True if the limit is the most allowed, and False if it is the least.
    is_most: bool


# By the sample's item. The limit's item is `<item>_limit`.
QUALITY_TESTS = {
    "water": QualityTest("water", "ppm", True),
    "breakdown_kv": QualityTest("breakdown voltage", "kV", False),
    "acidity": QualityTest("acidity", "mg KOH/g", True),
    "interfacial_tension": QualityTest("interfacial tension", "mN/m", False),
    "power_factor": QualityTest("power factor", "%", True),
}

DEFAULTS: dict[str, Any] = {
    **{
        f"table_{number}_{gas}_{half}": tuple(figures)
        for number, table in TABLES.items()
        for gas, halves in table.items()
        for half, figures in halves.items()
    },
    "acetylene_rise": Limits.any_rise,
    "yellow_dp": YELLOW_DP,
    "red_dp": RED_DP,
    "status_1_months": 12,
    "status_2_months": 6,
    "status_3_months": 1,
}


def _table(number: str, title: str, count: int, help_text: str) -> Group:
    names = {gas: GASES[gas].capitalize() for gas in TABLES[number]}
    items = tuple(
        Item(f"table_{number}_{gas}_{half}", "", f"Table {number}: {name.lower()}, {label}", LimitFigures(count))
        for gas, name in names.items()
        for half, label in HALVES.items()
    )
    return Group(title, items, help_text, rows=tuple(names.values()), columns=tuple(HALVES.values()))


# fmt: off
LIMITS = Layout(groups=(
    Group("Oil quality", help="No limits are built in. A unit beyond one of yours joins the watch list.", items=tuple(
        Item(f"{item}_limit", "", f"{test.name.capitalize()}, at {'most' if test.is_most else 'least'} ({test.unit})",
             Number(0.001, 1000, test.unit))
        for item, test in QUALITY_TESTS.items()
    )),
    Group("Months between samples", help="After this time, a unit in service is overdue.", items=tuple(
        Item(f"status_{status}_months", "", f"Months at status {status}", Number(0.25, 120, "months"))
        for status in (1, 2, 3)
    )),
    Group("Paper", items=(
        Item("yellow_dp", "", "Propose yellow under a DP of", Number(1, 1500, "DP")),
        Item("red_dp", "", "Propose red under a DP of", Number(1, 1500, "DP")),
    )),
    _table("1", "Table 1: levels above which the status is 2 (ppm)", 4, BY_AGE),
    _table("2", "Table 2: levels above which the status is 3 (ppm)", 4, BY_AGE),
    _table("3", "Table 3: rises since the last sample above which the status is 2 (ppm)", 1, ""),
    _table("4", "Table 4: rates above which the status is 3 (ppm a year)", 2,
           "Give one figure, or two with / between them: for samples that span under 10 months, and 10 to 24."),
    Group("Acetylene", help="In Tables 3 and 4, any rise of acetylene counts.", items=(
        Item("acetylene_rise", "", "Least rise of acetylene that counts (ppm)", Number(0.01, 1000, "ppm")),
    )),
))
# fmt: on


def gas_limits(values: Mapping[str, Any] = DEFAULTS) -> Limits:
    """Return the four tables as `lifestats` takes them."""

    def of(gas: str, half: str) -> GasLimits:
        def figures(number: int, count: int) -> Any:
            given = values.get(f"table_{number}_{gas}_{half}")
            return given and given * (count // len(given))

        rise = figures(3, 1)
        return GasLimits(figures(1, 4), figures(2, 4), rise and rise[0], figures(4, 2))

    sealed, breathing = ({gas: of(gas, half) for gas in GASES} for half in HALVES)
    return Limits(sealed, breathing, values["acetylene_rise"])
