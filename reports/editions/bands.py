"""Bands: neighbouring voltage classes that an edition merges into one row of Example 1."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, cast

from core.arrays import Numbers
from population.counting.voltage import ansi_bands
from population.ledger_columns import LedgerColumns
from reports.dimensions import DIMENSIONS, Dimension, Held, VoltageClass
from reports.selection import Selection

CLASSES = [band.label for band in ansi_bands()]
VOLTAGE_CLASS = cast(VoltageClass, DIMENSIONS["voltage_class"])
# Each band lists all its classes, in rising order.
Bands = Sequence[Sequence[str]]


def band_label(band: Sequence[str]) -> str:
    return f"{band[0]} to {band[-1]}"


def group_of(voltage_class: str, bands: Bands) -> str:
    """Return the label of the row that holds a class."""
    return next((band_label(band) for band in bands if voltage_class in band), voltage_class)


def band_between(low: str, high: str) -> list[str]:
    return CLASSES[CLASSES.index(low) : CLASSES.index(high) + 1]


def read_band(text: str) -> list[str]:
    """Read a band such as "345-765" or "345 to 765 kV". If it is none, raise ValueError with a message."""
    ends = re.split(r"\s*(?:-|–|to)\s*", text.lower().removesuffix("kv").strip())
    if len(ends) != 2 or ends[0] == ends[1] or not set(ends) <= set(CLASSES):
        raise ValueError(f"“{text}” is not a band. Give two classes, such as 345-765, from: {', '.join(CLASSES)}.")
    return band_between(*sorted(ends, key=float))


def write_bands(bands: Bands) -> str:
    return ", ".join(f"{band[0]}-{band[-1]}" for band in bands)


@dataclass(frozen=True)
class Banded(Held):
    """Groups by voltage class, with each band as one group. It serves `tabulate` only."""

    bands: Bands

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        codes, classes = VOLTAGE_CLASS.codes(rows, selection)
        return codes, [group_of(voltage_class, self.bands) for voltage_class in classes]

    def groups(self, present: Collection[Any], selection: Selection) -> list[Any]:
        classes = VOLTAGE_CLASS.groups({*present, *(band[0] for band in self.bands)}, selection)
        return list(dict.fromkeys(group_of(voltage_class, self.bands) for voltage_class in classes))


def banded(bands: Bands) -> Dimension:
    return Banded(VOLTAGE_CLASS.name, VOLTAGE_CLASS.heading, bands)
