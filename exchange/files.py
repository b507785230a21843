"""The three files, and their columns. Every form item has a column of the same name."""

from dataclasses import dataclass
from functools import cached_property

from failures.models import Failure
from population.layouts import SECTION_I
from population.models import Deenergization, Installation, UnitRecord
from records.items import Item
from tabular.words import fold

IDENTITY = ("manufacturer", "serial")


@dataclass(frozen=True)
class FileKind:
    name: str
    # What each row is.
    model: type[UnitRecord]
    # The date by which a row is matched to a stored record.
    date: str

    @property
    def has_units(self) -> bool:
        return self.model is Installation

    @cached_property
    def items(self) -> dict[str, Item]:
        unit_items = SECTION_I.items if self.has_units else {name: SECTION_I[name] for name in IDENTITY}
        return unit_items | self.model.layout.items

    @cached_property
    def _headings(self) -> dict[str, Item]:
        return {fold(name): item for name, item in self.items.items()}

    def item_headed(self, heading: str) -> Item | None:
        return self._headings.get(fold(heading))


FILES = {
    each.name: each
    for each in (
        FileKind("population", Installation, "in_service"),
        FileKind("failures", Failure, "failure_date"),
        FileKind("outages", Deenergization, "deenergized"),
    )
}
