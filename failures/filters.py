"""Search and filters for the list of Form 2 reports."""

import django_filters
from django.db.models import Q, QuerySet

from core.expressions import key_list
from failures.choices import Answer, Cause, Disposition, Location, Reason
from failures.count_status import counted
from failures.held_ledger import held_ledger
from failures.models import Concurrence, Event, Failure
from participants.models import User
from population.filters import UnitRecordFilter
from population.models import Installation
from population.scope import Scope
from population.search import among, in_private_text
from records.filters import MonthFilter

CONCURRENCE_FILTERS = [
    ("waiting", "Asked, no answer yet"),
    ("agrees", "Agrees"),
    ("disputes", "Disputes"),
    ("undecided", "Disputes, to decide"),
]
PLACE = ("station", "user_id")


def concurrences(user: User, state: str) -> QuerySet[Concurrence]:
    current = Concurrence.objects.visible_to(user).current()
    if state == "undecided":
        return current.filter(answer=Answer.DISPUTES, noted=False)
    if state == "waiting":
        return current.filter(Q(answer=Answer.WAITING) | Q(outdated=True))
    return current.filter(answer=Answer[state.upper()])


class FailureFilter(UnitRecordFilter):
    searched = ("unit__serial", "station", "user_id", "shown_reference", "shown_details")
    indexed = True

    since = MonthFilter("failure_date", label="From")
    until = MonthFilter("failure_date", label="To", last=True)
    reason = django_filters.ChoiceFilter(label="Reason", choices=Reason.choices)
    locations = django_filters.ChoiceFilter(label="Location", choices=Location.choices, method="ticked")
    causes = django_filters.ChoiceFilter(label="Cause", choices=Cause.choices, method="ticked")
    manufacturer_causes = django_filters.ChoiceFilter(
        label="Manufacturer’s cause", choices=Cause.choices, method="answered"
    )
    disposition = django_filters.ChoiceFilter(label="Disposition", choices=Disposition.choices)
    counts = django_filters.ChoiceFilter(label="In the rate", choices=[("yes", "Yes"), ("no", "No")], method="rated")
    concurrence = django_filters.ChoiceFilter(label="Manufacturer’s view", choices=CONCURRENCE_FILTERS, method="stands")

    def matching_current(self, word: str) -> Q:
        user = self.request.user
        search = self.searching
        installations = search.within(Installation.objects.all())
        undated = search.within(Installation.objects.naming_undated().order_by())
        failures = search.within(Failure.objects.all())
        places = among("installation", in_private_text(installations, user, word, *PLACE))
        return (
            search.of_units(word, "unit__")
            | among("pk", in_private_text(failures, user, word, "reference", "details"))
            | among("unit", in_private_text(undated, user, word, *PLACE), "unit")
            | among("pk", Event.objects.filter(places), "failure")
        )

    def stands(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset.filter(pk__in=concurrences(self.request.user, value).values("failure"))

    def answered(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset.filter(concurrences__withdrawn=False, concurrences__ticks__code=value)

    def ticked(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset.filter(ticks__item=name, ticks__code=value)

    def rated(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        events = held_ledger(self.request.user, None).events
        in_the_rate = Q(pk__in=key_list(events.failure[counted(events, Scope())].tolist()))
        return queryset.filter(in_the_rate if value == "yes" else ~in_the_rate)
