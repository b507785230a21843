"""The files, and their columns. Every form item has a column of the same name."""

from dataclasses import dataclass
from functools import cached_property

from failures.models import Failure
from planning.condition.models import Assessment
from population.layouts import SECTION_I
from population.models import Deenergization, Installation, UnitRecord
from records.items import Item
from records.value_types import Text

IDENTITY = ("manufacturer", "serial")
UTILITY = Item("utility", "22", "Utility", Text())


@dataclass(frozen=True)
class FileKind:
    name: str
    title: str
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
    def columns(self) -> dict[str, Item]:
        """The items, and the columns that only say whose unit a row is about, and which."""
        placing = {name: Installation.layout[name] for name in ("user_id", "station")}
        return (
            self.items | {name: item for name, item in placing.items() if name not in self.items} | {"utility": UTILITY}
        )


FILES = {
    each.name: each
    for each in (
        FileKind("population", "Transformers (Form 1)", Installation, "in_service"),
        FileKind("failures", "Failures and defects (Form 2)", Failure, "failure_date"),
        FileKind("outages", "De-energizations", Deenergization, "deenergized"),
        FileKind("assessments", "Condition assessments", Assessment, "assessed"),
    )
}
