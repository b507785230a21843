"""Search and filters for the list of actions."""

import django_filters
from django.db.models import QuerySet

from planning.actions.choices import Origin
from planning.actions.models import NOBODYS, ActionQuerySet
from population.filters import UnitRecordFilter

STATES = [("open", "Open"), ("due", "Due or overdue"), ("closed", "Closed")]


class ActionFilter(UnitRecordFilter):
    searched = ("unit__serial", "unit__position__installation__station", "what", "assigned_to", "result")

    state = django_filters.ChoiceFilter(label="State", choices=STATES, method="in_state")
    who = django_filters.ChoiceFilter(label="Who", choices=[("me", "Mine"), ("nobody", "Nobody’s")], method="whose")
    origin = django_filters.ChoiceFilter(
        label="Started from", choices=[(origin.name.lower(), origin.label) for origin in Origin], method="started_from"
    )
    record = django_filters.CharFilter("origin_record", label="ID of that record", max_length=36)

    def in_state(self, actions: ActionQuerySet, name: str, value: str) -> QuerySet:
        if value == "closed":
            return actions.exclude(outcome=None)
        if value == "due":
            return actions.due()
        return actions.open()

    def whose(self, actions: ActionQuerySet, name: str, value: str) -> QuerySet:
        return actions.of(self.request.user) if value == "me" else actions.filter(NOBODYS)

    def started_from(self, actions: ActionQuerySet, name: str, value: str) -> QuerySet:
        return actions.filter(origin=Origin[value.upper()])
