"""Search and filters for the lists of units and their records."""

import django_filters
from django.db.models import Q, QuerySet

from participants.models import Kind
from population.choices import Application, TransformerType
from population.counting.voltage import ansi_bands
from population.expressions import NOT_STATED, OTHER, voltage_class
from population.models import State, Unit
from population.search import of_units
from records.filters import MonthFilter, OrganisationFilter, RecordFilter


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
