"""The list of Form 2 reports."""

import django_filters
from django.db.models import Q, QuerySet
from django_tables2 import Table

from failures.choices import Answer, Cause, Disposition, Location, Reason
from failures.layouts import FORM_2
from failures.models import Concurrence, Event, Failure
from failures.standing import COUNTS, standing
from participants.models import User
from participants.visibility import if_shared
from population.listing import UnitRecordFilter
from population.models import Installation
from population.scope import Scope
from population.searching import among, in_private_text, of_units
from records.lists import CodeColumn, Column, MonthFilter, NumberColumn
from tabular.numbers import write_number

CONCURRENCE_FILTERS = [
    ("waiting", "Invited, no answer yet"),
    ("agrees", "Agrees"),
    ("disputes", "Disputes"),
    ("undecided", "Disputes, to decide"),
]


def concurrences(user: User, standing: str) -> QuerySet[Concurrence]:
    found = Concurrence.objects.visible_to(user).current()
    if standing == "undecided":
        return found.filter(answer=Answer.DISPUTES, noted=False)
    return found.filter(answer=Answer[standing.upper()])


def listed_failures(user: User, scope: Scope | None = None) -> QuerySet[Failure]:
    rows = Failure.objects.visible_to(user).select_related("unit__manufacturer", "unit__utility", "event")
    return rows.annotate(
        standing=standing(scope or Scope()),
        station=if_shared(user, "event__installation__station", "unit__utility"),
        user_id=if_shared(user, "event__installation__user_id", "unit__utility"),
        shown_reference=if_shared(user, "reference", "unit__utility"),
        shown_details=if_shared(user, "details", "unit__utility"),
    ).order_by("-failure_date", "pk")


class FailureFilter(UnitRecordFilter):
    searched = ("unit__serial", "station", "user_id", "shown_reference", "shown_details")

    since = MonthFilter("failure_date", label="From")
    until = MonthFilter("failure_date", label="To", last=True)
    reason = django_filters.ChoiceFilter(label="Reason", choices=Reason.choices)
    locations = django_filters.ChoiceFilter(label="Location", choices=Location.choices, method="ticked")
    causes = django_filters.ChoiceFilter(label="Cause", choices=Cause.choices, method="ticked")
    disposition = django_filters.ChoiceFilter(label="Disposition", choices=Disposition.choices)
    counts = django_filters.ChoiceFilter(label="In the rate", choices=[("yes", "Yes"), ("no", "No")], method="rated")
    concurrence = django_filters.ChoiceFilter(label="Manufacturer’s view", choices=CONCURRENCE_FILTERS, method="stands")

    def matching_current(self, word: str) -> Q:
        user = self.request.user
        places = among("installation", in_private_text(Installation.objects.all(), user, word, "station", "user_id"))
        return (
            of_units(user, word, "unit__")
            | among("pk", in_private_text(Failure.objects.all(), user, word, "reference", "details"))
            | among("pk", Event.objects.filter(places), "failure")
        )

    def stands(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset.filter(pk__in=concurrences(self.request.user, value).values("failure"))

    def ticked(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset.filter(ticks__item=name, ticks__code=value)

    def rated(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset.filter(standing=COUNTS) if value == "yes" else queryset.exclude(standing=COUNTS)


class FailureTable(Table):
    failure_date = Column("Date", linkify=True)
    serial = CodeColumn("Serial", accessor="unit__serial", order_by="unit__serial_key")
    manufacturer = Column("Manufacturer", accessor="unit__manufacturer", order_by="unit__manufacturer__key")
    utility = Column("Utility", accessor="unit__utility", order_by="unit__utility__key")
    station = Column("Station")
    reason = Column("Reason")
    locations = Column("Location", orderable=False)
    outage_days = NumberColumn("Outage (days)", order_by="event__outage_days")
    standing = Column("In the rate", empty_values=())

    def before_render(self, request: object) -> None:
        Failure.load_ticks([row.record for row in self.page.object_list])

    def render_reason(self, record: Failure) -> str:
        return record.short_reason

    def render_locations(self, value: tuple[int, ...]) -> str:
        kind = FORM_2["locations"].kind
        return kind.show(kind.write(value))

    def render_outage_days(self, value: float) -> str:
        return write_number(value)

    def render_standing(self, value: str | None) -> str:
        return "Yes" if value == COUNTS else "No"
