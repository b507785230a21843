"""The lists of units and of de-energizations."""

from typing import Any

import django_filters
from django.db.models import Case, Q, QuerySet, TextField, Value, When
from django_tables2 import Table

from participants.models import Kind, User
from participants.visibility import if_shared
from population.choices import Application, TransformerType
from population.counting.voltage import Band, ansi_bands
from population.layouts import MVA
from population.models import Deenergization, State, Unit
from population.searching import of_units
from records.lists import CodeColumn, Column, MonthFilter, NumberColumn, OrganisationFilter, RecordFilter
from tabular.numbers import write_number

NOT_STATED = "Not stated"
OTHER = "Other"


def voltage_class(bands: list[Band], column: str) -> Case:
    """The label of the band that holds a row's H voltage."""
    within = [When(Q(**{f"{column}__gte": band.low, f"{column}__lt": band.high}), Value(band.label)) for band in bands]
    return Case(When(Q(**{column: None}), Value(NOT_STATED)), *within, default=Value(OTHER), output_field=TextField())


def class_of(bands: list[Band], kv: float | None) -> str:
    """`voltage_class` for one value."""
    return NOT_STATED if kv is None else next((band.label for band in bands if band.low <= kv < band.high), OTHER)


def listed_units(user: User) -> QuerySet[Unit]:
    units = Unit.objects.visible_to(user).select_related("manufacturer", "utility", "position__installation")
    return units.annotate(
        station=if_shared(user, "position__installation__station", "utility"),
        user_id=if_shared(user, "position__installation__user_id", "utility"),
    ).order_by("serial_key", "pk")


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


class UnitTable(Table):
    serial = CodeColumn("Serial", order_by="serial_key", linkify=True, empty_values=())
    manufacturer = Column("Manufacturer", order_by="manufacturer__key")
    utility = Column("Utility", order_by="utility__key")
    station = Column("Station")
    user_id = CodeColumn("User ID")
    h_kv = NumberColumn("H (kV)")
    mva = NumberColumn("MVA", order_by="top_mva")
    in_service = CodeColumn("In service", accessor="position__installation__in_service")
    state = CodeColumn("State", accessor="position__state", empty_values=())

    def render_serial(self, value: str) -> str:
        return value or "Provisional"

    def render_h_kv(self, value: float) -> str:
        return write_number(value)

    def render_mva(self, value: tuple[float, ...]) -> str:
        return MVA.write(value)

    def render_state(self, record: Unit, value: Any) -> str:
        return "Withdrawn" if record.withdrawn else "Pending transfer" if record.pending_transfer else value


def listed_deenergizations(user: User) -> QuerySet[Deenergization]:
    rows = Deenergization.objects.visible_to(user).select_related("unit__manufacturer", "unit__utility")
    return rows.annotate(shown_note=if_shared(user, "note", "unit__utility")).order_by("-deenergized", "pk")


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


class DeenergizationTable(Table):
    deenergized = Column("De-energized", linkify=True)
    reenergized = CodeColumn("Re-energized")
    serial = CodeColumn("Serial", accessor="unit__serial", order_by="unit__serial_key")
    manufacturer = Column("Manufacturer", accessor="unit__manufacturer", order_by="unit__manufacturer__key")
    utility = Column("Utility", accessor="unit__utility", order_by="unit__utility__key")
    shown_note = Column("Note")
