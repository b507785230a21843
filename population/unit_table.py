"""The table of units."""

from django.urls import reverse
from django.utils.html import format_html
from django_tables2 import Table

from participants.http import Request
from population.models import Unit
from population.models.unit import MVA
from population.unit_states import name_states
from records.tables import CodeColumn, Column, NumberColumn
from tabular.numbers import write_number
from tabular.partial_date import PartialDate


class UnitTable(Table):
    # A manufacturer cannot open a station's page. In a picker, a link that leads away would mislead.
    links_stations = True

    station = Column("Station", empty_values=())
    user_id = CodeColumn("User ID")
    serial = CodeColumn("Serial", order_by="serial_key", linkify=True, empty_values=())
    manufacturer = Column("Manufacturer", order_by="manufacturer__key")
    utility = Column("Utility", order_by="utility__key")
    h_kv = NumberColumn("H (kV)")
    mva = NumberColumn("MVA", order_by="top_mva")
    in_service = CodeColumn("In service", accessor="position__installation__in_service")
    state = CodeColumn("State", accessor="position__state", empty_values=())

    def before_render(self, request: Request) -> None:
        if request.user.at_maker:
            self.links_stations = False
            # A manufacturer knows a unit by its serial, and sees its place only where the owner shares that.
            self.sequence = ("serial", "utility", "...")
        if "state" in self.columns:
            name_states([row.record for row in self.paginated_rows])

    def render_station(self, value: str | None, record: Unit) -> str:
        name = value or self.default
        if self.links_stations and value and (installation := record.position.installation):
            name = format_html('<a href="{}">{}</a>', reverse("station", args=[installation.uid]), value)
        if record.formerly_at:
            return format_html('{} <span class="d-block quiet small">formerly at {}</span>', name, record.formerly_at)
        return name

    def render_serial(self, value: str, record: Unit) -> str:
        if value:
            return value
        return "Earlier unit" if record.assumed else "Provisional"

    def render_in_service(self, value: PartialDate, record: Unit) -> str:
        installation = record.position.installation
        return f"By {value}" if installation and installation.in_service_assumed else str(value)

    def render_h_kv(self, value: float) -> str:
        return write_number(value)

    def render_mva(self, value: tuple[float, ...]) -> str:
        return MVA.write(value)

    def render_state(self, record: Unit) -> str:
        return record.state_name
