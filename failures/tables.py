"""The table of Form 2 reports."""

from typing import Any

from django.db.models import ExpressionWrapper, Q, QuerySet, TextField
from django.utils import timezone
from django.utils.html import format_html
from django_tables2.columns import BoundColumn

from core.digits import duration
from core.expressions import key_list
from failures.choices import Agreed
from failures.count_status import COUNTS, failures_by_status
from failures.models import Failure
from participants.http import Request
from population.expressions import first_met
from population.scope import Scope
from population.tables import UnitRecordTable
from records.tables import CodeColumn, Column, NumberColumn

OWNERS_WORD: dict[int | None, str] = {
    Agreed.YES: "Agrees, says the owner",
    Agreed.NO: "Disagrees, says the owner",
    Agreed.NOT_CONSULTED: "Not consulted",
}
WRAPPED = ("station", "reason", "causes", "concurrence")
OFF_PHONES = ("station", "user_id", "serial", "manufacturer", "utility", "locations")


class FailureTable(UnitRecordTable):
    failure_date = Column("Date", linkify=True, empty_values=())
    station = Column("Station")
    user_id = CodeColumn("User ID")
    reason = Column("Reason", empty_values=())
    locations = Column("Location", orderable=False)
    causes = Column("Causes", orderable=False)
    concurrence = Column("Manufacturer’s view", orderable=False, empty_values=())
    outage_days = NumberColumn("Outage (days)", order_by="event__outage_days")
    # Scripts sort by this name: `?sort=standing`.
    standing = Column("In the rate", accessor="count_status", empty_values=())

    # A phone shows one name for the unit, so that the reason and the causes are in view.
    name_on_phone = "serial"

    class Meta:
        sequence = ("failure_date", "station", "user_id", "...")

    def __init__(self, *args: Any, scope: Scope | None = None, **kwargs: Any) -> None:
        """`scope` decides what is in the rate, if that is a report's and not the usual one."""
        self.report_scope = scope
        super().__init__(*args, **kwargs)

    def order_standing(self, queryset: QuerySet, is_descending: bool) -> tuple[QuerySet, bool]:
        by_status = failures_by_status(queryset.order_by().values("pk"), self.report_scope or Scope())
        statuses = first_met({status: Q(pk__in=key_list(keys)) for status, keys in by_status.items()})
        column = Column(accessor="status")
        return column.order(queryset.alias(status=ExpressionWrapper(statuses, TextField())), is_descending)

    def before_render(self, request: Request) -> None:
        failures = [row.record for row in self.page.object_list]
        Failure.load_count_statuses(failures, self.report_scope or Scope())
        Failure.load_choices(failures)
        Failure.load_concurrences(failures)
        if request.user.at_maker:
            # A manufacturer knows a unit by its serial, and sees its place only where the owner shares that.
            self.sequence = ("failure_date", "serial", "concurrence", "causes", "utility", "...")
            self.columns["concurrence"].column.verbose_name = "Your view"
            self.columns["causes"].column.verbose_name = "The owner’s causes"
            if not any(failure.station or failure.user_id for failure in failures):
                self.columns.hide("station")
                self.columns.hide("user_id")
        elif all(failure.station for failure in failures):
            self.name_on_phone = "station"

    def get_column_class_names(self, classes_set: set[str], bound_column: BoundColumn) -> set[str]:
        name = bound_column.name
        if name in OFF_PHONES and name != self.name_on_phone:
            return classes_set | {"tight", "d-none", "d-sm-table-cell"}
        return classes_set | {"tight"} | ({"text-wrap"} if name in WRAPPED else set())

    def render_station(self, record: Any, value: str) -> str:
        return format_html('{} <span class="code d-sm-none">{}</span>', value, record.user_id or "")

    def render_causes(self, record: Any) -> str:
        return record.get_causes_display() or self.default

    def render_concurrence(self, record: Failure) -> str:
        """The manufacturer's answer, with its own causes if it disputes. Without one, the owner's item 16."""
        view: Any = record.concurrence
        if view is None:
            return OWNERS_WORD.get(record.agreed) or "—"
        if view.disputed:
            stance = "Disputes, asked again" if view.outdated else "Disputes"
            return f"{stance}: {view.get_causes_display()}"
        return "Asked, no answer yet" if view.waiting else "Agrees"

    def render_failure_date(self, record: Failure) -> str:
        return record.shown_date

    def render_reason(self, record: Failure) -> str:
        return record.short_reason

    def render_outage_days(self, record: Failure, value: float) -> str:
        return duration(value) + (" (not ended)" if record.out_until(timezone.localdate()) else "")

    def render_standing(self, value: str | None) -> str:
        return "Yes" if value == COUNTS else "No"
