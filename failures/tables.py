"""The table of Form 2 reports."""

from django_tables2 import Table

from failures.count_status import COUNTS
from failures.layouts import FORM_2
from failures.models import Failure
from records.tables import CodeColumn, Column, NumberColumn
from tabular.numbers import write_number


class FailureTable(Table):
    failure_date = Column("Date", linkify=True)
    serial = CodeColumn("Serial", accessor="unit__serial", order_by="unit__serial_key")
    manufacturer = Column("Manufacturer", accessor="unit__manufacturer", order_by="unit__manufacturer__key")
    utility = Column("Utility", accessor="unit__utility", order_by="unit__utility__key")
    station = Column("Station")
    reason = Column("Reason")
    locations = Column("Location", orderable=False)
    outage_days = NumberColumn("Outage (days)", order_by="event__outage_days")
    # Scripts sort by this name: `?sort=standing`.
    standing = Column("In the rate", accessor="count_status", empty_values=())

    def before_render(self, request: object) -> None:
        Failure.load_choices([row.record for row in self.page.object_list])

    def render_reason(self, record: Failure) -> str:
        return record.short_reason

    def render_locations(self, value: tuple[int, ...]) -> str:
        kind = FORM_2["locations"].value_type
        return kind.show(kind.write(value))

    def render_outage_days(self, value: float) -> str:
        return write_number(value)

    def render_standing(self, value: str | None) -> str:
        return "Yes" if value == COUNTS else "No"
