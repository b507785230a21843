"""Loads the tables of EPRI report 1012503. Each value has the name of the parameter that overrides it."""

import json
from collections.abc import Mapping
from typing import Any

from django.conf import settings

from lifestats.condition import Curve, Model

SOURCE = "EPRI report 1012503"
TABLES = json.loads((settings.RESOURCES / "fixtures" / "condition.json").read_text(encoding="utf-8"))
STATES = ("green", "blue", "yellow", "red")
LEVELS = ("good", "average", "poor")
STRESSES = ("utilization", "environment")
CURVE = ("steady", "onset", "doubling")
HORIZONS = (1, 5, 10)
AGES = TABLES["shares"]["ages"]
COSTS = {name: ends for name, ends in TABLES["costs"].items() if name != "table"}
INSPECTED = {years: counts for years, counts in TABLES["inspected"].items() if years != "table"}

PUBLISHED: dict[str, Any] = {
    # The steady hazard is entered in percent.
    **{name: TABLES["base"][name] * (100 if name == "steady" else 1) for name in CURVE},
    **{
        f"{cause}_{name}": figure
        for cause in (*STATES, *STRESSES)
        for name, figure in zip(CURVE, TABLES["multipliers"][cause], strict=True)
    },
    **{
        f"{level}_{key}": tuple(row)
        for level in LEVELS
        for table, keys in (("shares", AGES), ("accuracy", STATES))
        for key, row in zip(keys, TABLES[table][level], strict=True)
    },
    **{name: sum(ends) / 2 for name, ends in COSTS.items()},
}


def hazard_model(values: Mapping[str, Any] = PUBLISHED) -> Model:
    def multipliers(cause: str) -> Curve:
        return Curve(*(values[f"{cause}_{name}"] for name in CURVE))

    base = Curve(values["steady"] / 100, values["onset"], values["doubling"])
    states = [multipliers(state) for state in STATES]
    shares = [[values[f"{level}_{age}"] for age in AGES] for level in LEVELS]
    accuracy = [[values[f"{level}_{state}"] for state in STATES] for level in LEVELS]
    return Model(base, states, multipliers("utilization"), multipliers("environment"), AGES, shares, accuracy)
