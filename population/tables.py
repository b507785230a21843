"""The tables of units, installations and de-energizations."""

from typing import Any

from django_tables2 import Table

from population.layouts import MVA
from population.models import Unit
from records.tables import CodeColumn, Column, NumberColumn
from tabular.numbers import write_number


class UnitTable(Table):
    serial = CodeColumn("Serial", order_by="serial_key", linkify=True, empty_values=())
    manufacturer = Column("Manufacturer", order_by="manufacturer__key")
    utility = Column("Utility", order_by="utility__key")
    station = Column("Station")
    user_id = CodeColumn("User ID")
    h_kv = NumberColumn("H (kV)")
    mva = NumberColumn("MVA", order_by="top_mva")
    in_service = CodeColumn("In service", accessor="position__installation__in_service")
    state = CodeColumn("State", accessor="position__state", empty_values=())

    def render_serial(self, value: str) -> str:
        return value or "Provisional"

    def render_h_kv(self, value: float) -> str:
        return write_number(value)

    def render_mva(self, value: tuple[float, ...]) -> str:
        return MVA.write(value)

    def render_state(self, record: Unit, value: Any) -> str:
        return "Withdrawn" if record.withdrawn else "Pending transfer" if record.pending_transfer else value


class DeenergizationTable(Table):
    deenergized = Column("De-energized", linkify=True)
    reenergized = CodeColumn("Re-energized")
    serial = CodeColumn("Serial", accessor="unit__serial", order_by="unit__serial_key")
    manufacturer = Column("Manufacturer", accessor="unit__manufacturer", order_by="unit__manufacturer__key")
    utility = Column("Utility", accessor="unit__utility", order_by="unit__utility__key")
    shown_note = Column("Note")


class InstallationTable(Table):
    in_service = Column()
    removed = Column()
    serial = Column(order_by="unit__serial_key")
    manufacturer = Column(order_by="unit__manufacturer__key")
    utility = Column(order_by="unit__utility__key")
    shown_station = Column()
    shown_user_id = Column()
