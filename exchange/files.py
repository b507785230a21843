"""The files, and their columns. Every form item has a column of the same name."""

from dataclasses import dataclass
from functools import cached_property

from population.layouts import SECTION_I
from population.models import Installation, UnitRecord
from population.registry import RecordType, record_types
from records.items import Item
from records.value_types import Text

IDENTITY = ("manufacturer", "serial")
UTILITY = Item("utility", "22", "Utility", Text())


@dataclass(frozen=True)
class FileKind:
    """The file of one kind of record. The population file has a row for each installation, with its unit."""

    record_type: RecordType

    @cached_property
    def name(self) -> str:
        return self.record_type.file_name

    @cached_property
    def title(self) -> str:
        return self.record_type.file_title or self.record_type.title

    @cached_property
    def model(self) -> type[UnitRecord]:
        return self.record_type.model

    @cached_property
    def date(self) -> str:
        """The item by which a row finds its stored record."""
        return self.model.date_item

    @cached_property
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


FILES = {record_type.file_name: FileKind(record_type) for record_type in record_types()}
