"""The dimensions by which a report can be grouped. To add one, add an entry to `registry.FAMILIES`."""

from reports.dimensions.base import (
    FIVE_YEAR_AGES,
    AgeBands,
    Calendar,
    Dimension,
    Held,
    Labelled,
    Spanning,
    VoltageClass,
)
from reports.dimensions.outcomes import AGREEMENT, DOWNTIME, REASON, Agreement, Downtime
from reports.dimensions.registry import DIMENSIONS, FAMILIES

__all__ = [
    "AGREEMENT",
    "DIMENSIONS",
    "DOWNTIME",
    "FAMILIES",
    "FIVE_YEAR_AGES",
    "REASON",
    "AgeBands",
    "Agreement",
    "Calendar",
    "Dimension",
    "Downtime",
    "Held",
    "Labelled",
    "Spanning",
    "VoltageClass",
]
