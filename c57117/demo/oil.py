"""Add synthetic oil samples to the demo utility. Each unit's samples agree with its latest assessment."""

import random
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import cycle
from typing import Any
from uuid import UUID, uuid4

from django.utils import timezone

from participants.models import Role, User
from planning.ageing.models import Factor
from planning.condition.choices import Condition
from planning.condition.models import Assessment
from planning.oil.choices import Compartment, Fluid
from planning.oil.decisions import decide, routine_proposals
from planning.oil.models import OilSample, OilStanding
from planning.oil.standings import save_limits
from planning.oil.value_types import BelowDetection
from population import presence
from population.dossier import Dossier, open_dossiers
from population.models import Unit
from population.writing import save
from tabular.partial_date import PartialDate

# This many of the largest units have samples, and this many of the red ones.
SAMPLED = 40
SAMPLED_RED = 4
# How many days before the latest each sample was drawn. A suspect unit is sampled more often.
YEARLY = (1825, 1460, 1095, 730, 365, 0)
CLOSELY = (1825, 1460, 1095, 730, 420, 240, 120, 45, 0)
RECENT_DAYS = 150
USUAL = {"h2": 18, "ch4": 12, "c2h6": 9, "c2h4": 6, "co": 320, "co2": 2600, "o2": 4200, "n2": 62_000}
# What a fault adds by the latest sample, in ppm.
ARCING = {"h2": 310, "ch4": 70, "c2h6": 12, "c2h4": 105, "c2h2": 120}
HOT_JOINT = {"h2": 120, "ch4": 260, "c2h6": 70, "c2h4": 400, "c2h2": 9}
SPARKING = {"h2": 240, "ch4": 22, "c2h4": 9, "c2h2": 58}
TAP_CHANGER = {"h2": 900, "ch4": 210, "c2h4": 340, "c2h2": 1900}


def add_oil_samples() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    rng = random.Random(1)
    today = timezone.localdate()
    assert engineer.organisation is not None
    save_limits(engineer, engineer.organisation, {"water_limit": "25", "breakdown_kv_limit": "45"}, 0)
    units = Unit.objects.visible_to(engineer).filter(presence.in_service(Unit), pending_transfer=False)
    colours = dict(Assessment.objects.filter(unit__in=units).order_by("at").values_list("unit", "condition"))
    largest = list(units.exclude(top_mva=None).order_by("-top_mva", "pk").values_list("pk", flat=True)[:SAMPLED])
    studied = list(Factor.objects.values_list("unit", flat=True))
    red = sorted(unit for unit in colours if colours[unit] == Condition.RED)[:SAMPLED_RED]
    dossiers = open_dossiers({*largest, *studied, *red})
    faults = cycle((HOT_JOINT, ARCING, SPARKING))
    # One green unit has begun to gas since it was assessed, and another holds an ester.
    gassing, ester = [unit for unit in largest if colours.get(unit) == Condition.GREEN and unit not in studied][:2]
    samples: list[tuple[Dossier, dict[str, Any]]] = []
    for dossier in dossiers:
        unit = dossier.unit.pk
        colour = colours.get(dossier.unit.pk)
        fault: Mapping[str, float] = {}
        if colour == Condition.RED:
            fault = next(faults)
        elif unit == gassing:
            fault = HOT_JOINT
        latest = today - timedelta(days=rng.randrange(3, 25) if fault else rng.randrange(10, 400))
        onset = RECENT_DAYS if unit == gassing else 700
        for values in _history(rng, colour, fault, onset, latest, is_reclaimed=unit in studied):
            samples.append((dossier, values | ({"fluid": Fluid.NATURAL_ESTER} if unit == ester else {})))
        for days in YEARLY[2:] if unit == gassing else ():
            gases = {gas: round(ppm * rng.uniform(0.7, 1.3)) for gas, ppm in TAP_CHANGER.items()}
            where = {"sampled": latest - timedelta(days), "compartment": Compartment.TAP_CHANGER}
            samples.append((dossier, where | gases))
    # The recent samples come as a file, so that the watch list can say what that changed.
    recent = today - timedelta(RECENT_DAYS)
    older = [(dossier, values) for dossier, values in samples if values["sampled"] < recent]
    newer = [(dossier, values) for dossier, values in samples if values["sampled"] >= recent]
    _save(engineer, older, "the generator", None)
    _save(engineer, newer, "synthetic-laboratory.csv", uuid4())
    decide(engineer, routine_proposals(OilStanding.objects.filter(colour__in=[Condition.GREEN, Condition.BLUE])))


def _save(engineer: User, samples: list[tuple[Dossier, dict[str, Any]]], source: str, batch: UUID | None) -> None:
    """Save the samples that were drawn after their unit entered service."""
    births = {dossier: dossier.ledger.born for dossier, _ in samples}
    for dossier, values in samples:
        if (born := births[dossier]) and values["sampled"] > born.first_day:
            dossier.add(OilSample, values | {"sampled": PartialDate.of(values["sampled"])})
    save(engineer, births, source=source, batch=batch)


def _history(
    rng: random.Random, colour: int | None, fault: Mapping[str, float], onset: int, latest: date, *, is_reclaimed: bool
) -> Iterator[dict[str, Any]]:
    """Yield each sample. A blue unit is getting wet and has some hydrogen, and a yellow one has worn paper.

    The fault began `onset` days before the latest sample.
    """
    levels = {gas: ppm * rng.uniform(0.7, 1.3) for gas, ppm in USUAL.items()}
    if colour == Condition.BLUE:
        levels["h2"] = 125
    if colour == Condition.YELLOW:
        furans = rng.uniform(1.6, 3)
    elif is_reclaimed:
        furans = 0.9
    else:
        furans = rng.uniform(0.05, 0.5)
    fault = {gas: ppm * rng.uniform(0.85, 1.4) for gas, ppm in fault.items()}
    for days in CLOSELY if fault else YEARLY:
        # From 0 at the first sample to 1 at the latest.
        elapsed = 1 - days / YEARLY[0]
        left = 0.3 if is_reclaimed and days == YEARLY[1] else 1
        gases = {gas: ppm * left * (0.85 + 0.15 * elapsed) * rng.gauss(1, 0.02) for gas, ppm in levels.items()}
        for place, (gas, ppm) in enumerate(fault.items()):
            # The gases grow at different speeds, so the fault moves across Duval's triangle.
            gases[gas] = gases.get(gas, 0) + ppm * max(1 - days / onset, 0) ** (1 + place / 2)
        water = (14 + 14 * elapsed if colour == Condition.BLUE else 10) * rng.gauss(1, 0.08)
        values: dict[str, Any] = {gas: float(f"{round(ppm):.3g}") for gas, ppm in gases.items()}
        yield values | {
            "sampled": latest - timedelta(days),
            "after_processing": left < 1,
            "c2h2": values.get("c2h2") or BelowDetection(1),
            "furan_2fal": round(furans * left * (0.5 + 0.5 * elapsed), 2) if days in YEARLY else None,
            "water": round(water),
            "breakdown_kv": round(76 - water + rng.gauss(0, 1.5)),
            "acidity": round((0.02 + 0.04 * furans) * (0.7 + 0.3 * elapsed), 3) if days in YEARLY else None,
        }
