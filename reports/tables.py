"""The django-tables2 table that lists the units which a figure counts."""

from population.unit_table import UnitTable
from records.tables import NumberColumn


class ServiceTable(UnitTable):
    """Give `paged_table` each unit's years as the computed column `service`."""

    service = NumberColumn("Years")

    def render_service(self, value: float) -> str:
        return f"{value:,.2f}"
