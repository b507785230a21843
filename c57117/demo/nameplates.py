"""Generate Section I of Form 1 for a synthetic unit."""

import random
from collections.abc import Sequence
from typing import Any

from population import choices as c


def pick(rng: random.Random, options: Sequence[dict[str, Any]]) -> dict[str, Any]:
    return rng.choices(options, [option["share"] for option in options])[0]


def nameplate(rng: random.Random, design: dict[str, Any], maker: dict[str, Any], number: int) -> dict[str, Any]:
    identity = {
        "manufacturer": maker["organisation"],
        "serial": f"{maker['prefix']}-{10_000 + number * 7 + rng.randrange(7)}",
    }
    if rng.random() < 0.005:
        # Leave a few units incomplete, as in real registers.
        return identity
    ltc = rng.random() < design["ltc"]
    shell = rng.random() < 0.2
    auto = design["type"] == c.TransformerType.AUTO
    values = {
        **identity,
        **{name: design[name] for name in ("h_kv", "h_bil", "x_kv", "type", "application", "phases")},
        "plant": maker["plant"],
        "mva": tuple(design["mva"]),
        "ltc_type": rng.choice([2, 2, 3, 4, 4, 5]) if ltc else c.LtcType.NONE,
        "ltc_equipment": rng.choice([(1, 3), (1, 4), (2, 4)]) if ltc else (),
        "h_connection": c.Connection.DELTA
        if design["application"] == c.Application.SUBSTATION
        else c.Connection.GROUNDED_WYE,
        "x_connection": c.Connection.DELTA
        if design["application"] == c.Application.UNIT
        else c.Connection.GROUNDED_WYE,
        "h_configuration": c.Configuration.PANCAKE if shell else c.Configuration.DISK,
        "x_configuration": c.Configuration.PANCAKE if shell else rng.choice([2, 3]),
        "h_conductor": c.Conductor.COPPER,
        "x_conductor": c.Conductor.ALUMINIUM if design["h_kv"] < 161 and rng.random() < 0.2 else c.Conductor.COPPER,
        "h_tap_changer": c.TapChanger.DETC if rng.random() < 0.8 else c.TapChanger.NONE,
        "x_tap_changer": c.TapChanger.LTC if ltc else c.TapChanger.NONE,
        "construction": c.Construction.SHELL_FORM if shell else c.Construction.CORE_FORM,
        "core": c.Core.STACKED_RECTANGULAR if shell else c.Core.STACKED_ROUND,
        "medium": c.Medium.OIL,
        "temperature_rise": c.TemperatureRise.C55_65 if len(design["mva"]) == 4 else c.TemperatureRise.C65,
        "cooling": c.Cooling.FOA if len(design["mva"]) == 1 else rng.choice([3, 3, 4, 5]),
        "impedance_hx": round(rng.uniform(6, 14), 2),
        "preservation": rng.choice([1, 2, 2, 3, 4, 4]),
        "shipment": c.Shipment.TRUCK if design["h_kv"] < 161 else rng.choice([1, 1, 1, 3]),
        "shipment_fill": rng.choice([1, 2, 2, 3]),
        "factory_tests": (c.FactoryTest.ROUTINE, *rng.sample(range(2, 11), rng.randint(1, 3))),
        "maintenance": rng.choice([1, 2, 2, 2, 3]),
        "overloaded": rng.random() < 0.006,
        "out_of_scope": design["h_kv"] == 69 and rng.random() < 0.05,
    }
    if auto and rng.random() < 0.6:
        values |= {
            "y_kv": 13.8,
            "y_bil": 110,
            "y_connection": c.Connection.DELTA,
            "impedance_hy": round(rng.uniform(20, 45), 1),
        }
    return values
