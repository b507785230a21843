"""The tables of a unit's records, such as installations and de-energizations."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django_tables2 import Table

from participants.http import Request
from population.models import Unit
from population.unit_names import name_of
from records.items import Item
from records.tables import CodeColumn, Column, ItemColumn

MAX_ITEM_COLUMNS = 5


class PlaceColumn(Column):
    """The station or the user ID that a record's unit has today."""

    def __init__(self, label: str, part: str) -> None:
        super().__init__(label, accessor="unit", orderable=False)
        self.part = part

    def render(self, value: Unit, table: "UnitRecordTable") -> str:
        return getattr(name_of(value, table.reader), self.part) or table.default


class UnitRecordTable(Table):
    """The columns that say which unit a record belongs to."""

    station = PlaceColumn("Station", "station")
    user_id = PlaceColumn("User ID", "user_id")
    serial = CodeColumn("Serial", accessor="unit__serial", order_by="unit__serial_key")
    manufacturer = Column("Manufacturer", accessor="unit__manufacturer", order_by="unit__manufacturer__key")
    utility = Column("Utility", accessor="unit__utility", order_by="unit__utility__key")

    def __init__(self, rows: Any, **options: Any) -> None:
        if isinstance(rows, QuerySet) and isinstance(self.base_columns["station"], PlaceColumn):
            rows = rows.select_related("unit__position__installation")
        super().__init__(rows, **options)

    def before_render(self, request: Request) -> None:
        self.reader = request.user
        names = (name_of(row.record.unit, self.reader) for row in self.paginated_rows)
        if self.reader.at_maker and not any(name.place for name in names):
            self.columns.hide("station")
            self.columns.hide("user_id")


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
