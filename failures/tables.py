"""The table of Form 2 reports."""

from failures.count_status import COUNTS
from failures.models import Failure
from population.tables import UnitRecordTable
from records.tables import Column, NumberColumn
from tabular.numbers import write_number


class FailureTable(UnitRecordTable):
    failure_date = Column("Date", linkify=True)
    station = Column("Station")
    reason = Column("Reason")
    locations = Column("Location", orderable=False)
    outage_days = NumberColumn("Outage (days)", order_by="event__outage_days")
    # Scripts sort by this name: `?sort=standing`.
    standing = Column("In the rate", accessor="count_status", empty_values=())

    class Meta:
        sequence = ("failure_date", "...")

    def before_render(self, request: object) -> None:
        Failure.load_choices([row.record for row in self.page.object_list])

    def render_reason(self, record: Failure) -> str:
        return record.short_reason

    def render_outage_days(self, value: float) -> str:
        return write_number(value)

    def render_standing(self, value: str | None) -> str:
        return "Yes" if value == COUNTS else "No"
