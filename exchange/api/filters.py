"""The filters that the API's lists have and the pages do not: exact lookups by the keys of an asset system."""

from typing import Any

import django_filters
from django import forms
from django.db.models import F, QuerySet

from participants.models import Organisation
from population.models import Installation, Unit
from population.models.unit import serial_key
from records.filters import RecordFilter
from tabular.words import tidy


class KeyField(forms.CharField):
    def clean(self, value: Any) -> str:
        # An empty filter is ignored, so the first of all records would pass for the one that was asked for.
        if value is not None and not tidy(value):
            raise forms.ValidationError("Give a value, or leave this out.")
        return tidy(super().clean(value))


class KeyFilter(django_filters.CharFilter):
    field_class = KeyField


class Lookups(django_filters.FilterSet):
    """Keys match whole, as they do in a file. Private ones match only where the user may see them."""

    manufacturer_name = KeyFilter(label="The manufacturer’s exact name, or an alias", method="made_by")
    serial = KeyFilter(label="The exact serial number, in any letter case", method="numbered")
    user_id = KeyFilter(label="The exact user ID of one of the unit’s installations", method="known_as")

    def of_unit(self, rows: QuerySet, **conditions: Any) -> QuerySet:
        path = "" if rows.model is Unit else "unit__"
        return rows.filter(**{path + name: value for name, value in conditions.items()})

    def made_by(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return self.of_unit(rows, manufacturer__in=Organisation.objects.makers().named(value))

    def numbered(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return self.of_unit(rows, serial_key=serial_key(value))

    def known_as(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        if rows.model is Installation:
            return rows.filter(user_id=value, shown_user_id=value)
        places: Any = Installation.objects.for_list(self.request.user).filter(withdrawn=False)
        return self.of_unit(rows, pk__in=self.known_as(places, name, value).values("unit"))

    def referred_to(self, rows: Any, name: str, value: str) -> QuerySet:
        shown = rows.if_shared(self.request.user, name) if rows.model.layout[name].private else F(name)
        return rows.alias(key=shown).filter(key__iexact=value)


def with_lookups(model: Any, filters: type[RecordFilter]) -> type[RecordFilter]:
    """Add the lookups to a page's filters."""
    declared: dict[str, django_filters.Filter] = {}
    if model is not Unit:
        declared["unit"] = django_filters.UUIDFilter("unit__uid", label="Unit")
    if "reference" in model.layout:
        declared["reference"] = KeyFilter(label="The exact reference, in any letter case", method="referred_to")
    return type(f"{model.__name__}Lookups", (filters, Lookups), declared)
