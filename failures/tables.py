"""The table of Form 2 reports."""

from typing import Any

from core.digits import duration
from failures.count_status import COUNTS
from failures.models import Failure
from participants.http import Request
from population.tables import UnitRecordTable
from records.tables import Column, NumberColumn


class FailureTable(UnitRecordTable):
    failure_date = Column("Date", linkify=True, empty_values=())
    station = Column("Station")
    reason = Column("Reason", empty_values=())
    locations = Column("Location", orderable=False)
    causes = Column("Owner’s causes", orderable=False)
    manufacturer_causes = Column("Manufacturer’s causes", accessor="concurrence__causes", orderable=False)
    outage_days = NumberColumn("Outage (days)", order_by="event__outage_days")
    # Scripts sort by this name: `?sort=standing`.
    standing = Column("In the rate", accessor="count_status", empty_values=())

    class Meta:
        sequence = ("failure_date", "...")

    def before_render(self, request: Request) -> None:
        failures = [row.record for row in self.page.object_list]
        Failure.load_choices(failures)
        Failure.load_concurrences(failures)
        if not (request.user.at_maker or any(each.concurrence and each.concurrence.causes for each in failures)):
            self.columns.hide("causes")
            self.columns.hide("manufacturer_causes")

    def render_causes(self, record: Any) -> str:
        return record.get_causes_display()

    def render_manufacturer_causes(self, record: Any) -> str:
        return record.concurrence.get_causes_display() or self.default

    def render_failure_date(self, record: Failure) -> str:
        return record.shown_date

    def render_reason(self, record: Failure) -> str:
        return record.short_reason

    def render_outage_days(self, value: float) -> str:
        return duration(value)

    def render_standing(self, value: str | None) -> str:
        return "Yes" if value == COUNTS else "No"
