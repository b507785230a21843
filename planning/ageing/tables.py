"""The table of units that have ageing records."""

from django_tables2 import A

from population.unit_table import UnitTable
from records.tables import CodeColumn, NumberColumn


class AgeingUnitTable(UnitTable):
    serial = CodeColumn("Serial", order_by="serial_key", linkify=("ageing", [A("uid")]), empty_values=())
    h_kv = mva = state = None  # type: ignore[assignment]
    series_count = NumberColumn("Hot-spot series")
    factor_count = NumberColumn("Stresses and remedies")
    term_count = NumberColumn("Lifetime terms")

    class Meta:
        sequence = ("serial", "...")
