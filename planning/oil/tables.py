"""The table of oil samples."""

from typing import Any

from planning.oil.models import OilSample
from population.tables import UnitRecordTable
from records.tables import CodeColumn, Column, NumberColumn


class GasColumn(NumberColumn):
    def __init__(self, formula: str) -> None:
        super().__init__(formula, orderable=False)

    def render(self, value: Any) -> str:
        return f"{value:,.7g}" if isinstance(value, float) else str(value)


class OilSampleTable(UnitRecordTable):
    sampled = CodeColumn("Date", linkify=True)
    compartment = Column("Compartment", empty_values=())
    h2 = GasColumn("H₂ (ppm)")
    ch4 = GasColumn("CH₄")
    c2h6 = GasColumn("C₂H₆")
    c2h4 = GasColumn("C₂H₄")
    c2h2 = GasColumn("C₂H₂")
    co = GasColumn("CO")
    co2 = GasColumn("CO₂")

    class Meta:
        sequence = ("sampled", "...")

    def render_compartment(self, record: OilSample) -> str:
        return record.get_compartment_display() or "Main tank"
