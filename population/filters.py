"""Search and filters for the lists of units and their records."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import Q, QuerySet

from participants.models import Kind
from population.choices import Application, TransformerType
from population.counting.voltage import ansi_bands
from population.expressions import NOT_STATED, OTHER, voltage_class
from population.models import State, Unit
from population.search import of_units
from records.filters import MonthFilter, OrganisationFilter, RecordFilter
from records.items import Item
from records.value_types import Text


class UnitFilter(RecordFilter):
    searched = ("serial",)
    searched_folded = ("serial_likeness", "manufacturer__key")

    utility = OrganisationFilter(Kind.UTILITY)
    manufacturer = OrganisationFilter(Kind.MANUFACTURER)
    state = django_filters.ChoiceFilter("position__state", label="State", choices=State.choices)
    voltage_class = django_filters.ChoiceFilter(
        label="Voltage class (kV)",
        method="in_class",
        choices=[(label, label) for label in (*(band.label for band in ansi_bands()), OTHER, NOT_STATED)],
    )
    type = django_filters.ChoiceFilter(label="Type", choices=TransformerType.choices)
    application = django_filters.ChoiceFilter(label="Application", choices=Application.choices)
    in_service_from = MonthFilter("position__installation__in_service", label="In service from")
    in_service_to = MonthFilter("position__installation__in_service", label="In service to", last=True)

    def matching_current(self, word: str) -> Q:
        return of_units(self.request.user, word, where_they_are=True)

    def in_class(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset.alias(voltage_class=voltage_class(ansi_bands(), "h_kv")).filter(voltage_class=value)


class UnitRecordFilter(RecordFilter):
    searched_folded = ("unit__serial_likeness", "unit__manufacturer__key")

    utility = OrganisationFilter(Kind.UTILITY, "unit__utility")
    manufacturer = OrganisationFilter(Kind.MANUFACTURER, "unit__manufacturer")

    # Few units are withdrawn, so this is quicker than a join to every row's unit.
    is_withdrawn = Q(withdrawn=True) | Q(unit__in=Unit.objects.filter(withdrawn=True))


class DeenergizationFilter(UnitRecordFilter):
    searched = ("unit__serial", "shown_note")

    since = MonthFilter("deenergized", label="From")
    until = MonthFilter("deenergized", label="To", last=True)


class InstallationFilter(UnitRecordFilter):
    searched = ("unit__serial", "shown_station", "shown_user_id")

    since = MonthFilter("in_service", label="In service from")
    until = MonthFilter("in_service", label="In service to", last=True)


def filters_for(model: Any, items: Sequence[Item]) -> type[UnitRecordFilter]:
    """The default filters of a kind of record: a period, and a search in its serial and its text items."""
    declared = {
        "searched": ("unit__serial", *(item.name for item in items if isinstance(item.value_type, Text))),
        "since": MonthFilter(model.date_item, label="From"),
        "until": MonthFilter(model.date_item, label="To", last=True),
    }
    return type(f"{model.__name__}Filter", (UnitRecordFilter,), declared)
