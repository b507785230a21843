"""Voltage classes, from the H winding's line-to-line kV."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise

NOMINAL_KV = (34.5, 46, 69, 115, 138, 161, 230, 345, 500, 765)
EXAMPLE_1_KV = NOMINAL_KV[3:]
CIGRE_SPLITS = (69, 100, 200, 300, 500, 700)


@dataclass(frozen=True)
class Band:
    """A range of kV, from `low` up to but not including `high`."""

    label: str
    low: float
    high: float


@cache
def ansi_bands() -> list[Band]:
    """Return a band for each nominal voltage: the kV within 10 % of it, and relatively nearer to it than to another."""
    nominals = [Fraction(kv) for kv in NOMINAL_KV]
    ties = [Fraction(0), *(2 * a * b / (a + b) for a, b in pairwise(nominals)), nominals[-1] * 2]
    return [
        Band(
            f"{float(nominal):g}",
            float(max(nominal * 9 / 10, below)),
            min(math.nextafter(float(nominal * 11 / 10), math.inf), float(above)),
        )
        for nominal, (below, above) in zip(nominals, pairwise(ties), strict=True)
    ]


def cigre_bands() -> list[Band]:
    first = CIGRE_SPLITS[0]
    last = CIGRE_SPLITS[-1]
    between = [Band(f"{low} to under {high}", low, high) for low, high in pairwise(CIGRE_SPLITS)]
    return [Band(f"Under {first}", 0, first), *between, Band(f"{last} and over", last, 1e9)]


def line_to_line_reading(kv: float) -> float | None:
    """Return the nominal voltage that a single-phase kV means if it is line to ground, or None: 132.8 gives 230."""

    def nominal_near(value: float) -> float | None:
        return next((nominal for nominal in NOMINAL_KV if abs(value / nominal - 1) <= 0.02), None)

    return None if nominal_near(kv) else nominal_near(kv * math.sqrt(3))
