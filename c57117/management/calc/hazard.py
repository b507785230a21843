"""`calc hazard`: a transformer's hazard, from EPRI's published model."""

from dataclasses import replace
from typing import Any

import numpy as np
from django import forms
from django.core.management import CommandError, CommandParser

from c57117.management.calc import Answer
from core import digits
from core.management.base import cleaned
from lifestats.condition import Curve, Units
from planning.condition.epri_defaults import HORIZONS, LEVELS, SOURCE, STATES, hazard_model
from reports.result import Format

HELP = "a transformer's hazard and chance of failing, from EPRI's published model"


class HazardForm(forms.Form):
    age = forms.FloatField(min_value=0, max_value=200)


def add_arguments(parser: CommandParser) -> None:
    add = parser.add_argument
    either = parser.add_mutually_exclusive_group().add_argument
    add("--age", required=True, metavar="YEARS")
    either("--condition", choices=STATES, type=str.lower, help="its true condition (default: the base case)")
    either("--test", choices=STATES, type=str.lower, help="what a test read, from which the condition is inferred")
    add("--maintenance", choices=LEVELS, type=str.lower, help="with --test (default: average)")
    add("--severe-utilization", action="store_true")
    add("--severe-environment", action="store_true")


def run(options: dict[str, Any]) -> Answer:
    age = cleaned(HazardForm(options))["age"]
    model = hazard_model()
    test = options["test"]
    if options["maintenance"] and not test:
        raise CommandError("--maintenance: This affects only what a test result means. Give --test too.")
    level = options["maintenance"] or "average"
    stresses = {name: options[name] for name in ("severe_utilization", "severe_environment")}
    unit = Units(*(np.array([value]) for value in (age, LEVELS.index(level), *stresses.values())))
    if test:
        states = model.after_test(unit, np.array([STATES.index(test)]))
        more: dict[str, Any] = {"states": dict(zip(STATES, states[0].tolist(), strict=True))}
        shares = ", ".join(f"{state} {digits.chance_text(share)}" for state, share in more["states"].items())
        explanation = f"True condition, with {level} maintenance: {shares}"
        if model.ruled_out(unit, np.array([STATES.index(test)])).item():
            explanation += f"\nTable 2-5 has no {test} unit of this age, so the test is taken for an error. Repeat it."
    else:
        known = model.states[STATES.index(options["condition"])] if options["condition"] else Curve(1, 1, 1)
        model = replace(model, states=[known])
        states = np.ones((1, 1))
        more = {name: value.item() for name, value in vars(model.curves(unit)).items()}
        explanation = (
            f"Steady hazard {digits.level_text(more['steady'])} a year, onset at {more['onset']:g} years, "
            f"doubling time {more['doubling']:g} years"
        )
    hazard = model.hazard(unit, states).item()
    chances = {years: model.chance(unit, states, years).item() for years in HORIZONS}
    source = f"Published defaults of {SOURCE}; the multipliers are multiplied"
    given = {"age": age, "condition": options["condition"], "test": test, "maintenance": test and level, **stresses}
    lines = (
        f"Hazard: {Format.PERCENT.show_precisely(hazard)} % a year",
        f"Chance of failing in 1, 5 and 10 years: {', '.join(map(digits.chance_text, chances.values()))}",
        explanation,
        f"{source}.",
    )
    figures = {f"chance_{years}": chance for years, chance in chances.items()}
    return Answer({"hazard": hazard, **figures, **more, **given, "source": source}, "\n".join(lines))
