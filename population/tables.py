"""The tables of a unit's records, such as installations and de-energizations."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django_tables2 import Table

from participants.http import Request
from population.models import Unit
from population.unit_names import UnitName, names_of
from records.items import Item
from records.tables import CodeColumn, Column, ItemColumn

MAX_ITEM_COLUMNS = 5


class PlaceColumn(Column):
    """The station or the user ID that a record's unit has today."""

    def __init__(self, label: str, part: str) -> None:
        super().__init__(label, accessor="unit_id", orderable=False)
        self.part = part

    def render(self, value: int, table: "UnitRecordTable") -> str:
        return getattr(table.unit_names[value], self.part) or table.default


class UnitRecordTable(Table):
    """The columns that say which unit a record belongs to."""

    station = PlaceColumn("Station", "station")
    user_id = PlaceColumn("User ID", "user_id")
    serial = CodeColumn("Serial", accessor="unit__serial", order_by="unit__serial_key")
    manufacturer = Column("Manufacturer", accessor="unit__manufacturer", order_by="unit__manufacturer__key")
    utility = Column("Utility", accessor="unit__utility", order_by="unit__utility__key")

    def before_render(self, request: Request) -> None:
        self.reader = request.user
        if request.user.at_maker and not any(name.place for name in self.unit_names.values()):
            self.columns.hide("station")
            self.columns.hide("user_id")

    @cached_property
    def unit_names(self) -> dict[int, UnitName]:
        """The names of the units on this page, read in one query."""
        unit_ids = {row.record.unit_id for row in self.paginated_rows}
        return names_of(Unit.objects.visible_to(self.reader).filter(pk__in=unit_ids), self.reader)


class DeenergizationTable(UnitRecordTable):
    deenergized = Column("De-energized", linkify=True, empty_values=())
    reenergized = CodeColumn("Re-energized")
    shown_note = Column("Note")

    class Meta:
        sequence = ("deenergized", "reenergized", "...")

    def render_deenergized(self, value: Any) -> str:
        return str(value or "Date to mend")


class InstallationTable(UnitRecordTable):
    in_service = Column()
    removed = Column()
    shown_station = Column()
    shown_user_id = Column()


def table_for(model: Any, items: Sequence[Item]) -> type[Table]:
    """The default table of a kind of record: its date, its unit, and its first few items."""
    items = [item for item in items if item.name != model.date_item and not item.specifies]
    columns: dict[str, Column] = {model.date_item: CodeColumn(model.layout[model.date_item].label, linkify=True)}
    columns |= {item.name: ItemColumn(item) for item in items[:MAX_ITEM_COLUMNS]}
    meta = type("Meta", (), {"sequence": (model.date_item, "...")})
    return type(f"{model.__name__}Table", (UnitRecordTable,), {**columns, "Meta": meta})
