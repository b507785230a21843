"""The django-tables2 table that lists the units which a figure counts."""

from population.counting import clock
from population.unit_table import UnitTable
from records.tables import NumberColumn


class ServiceTable(UnitTable):
    service = NumberColumn("Years")

    def render_service(self, value: int) -> str:
        return f"{clock.years(int(value)):,.2f}"
