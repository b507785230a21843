"""What the API's lists need beyond the pages': a filter by unit, and a list of installations."""

import django_filters
from django.db.models import F, QuerySet
from django_tables2 import Table

from failures.listing import FailureFilter
from participants.models import User
from participants.visibility import if_shared
from population.listing import DeenergizationFilter, UnitRecordFilter
from population.models import Installation
from records.lists import Column, MonthFilter


class ByUnit(django_filters.FilterSet):
    unit = django_filters.UUIDFilter("unit__uid", label="Unit")


class FailuresByUnit(FailureFilter, ByUnit):
    pass


class DeenergizationsByUnit(DeenergizationFilter, ByUnit):
    pass


def listed_installations(user: User) -> QuerySet[Installation]:
    rows = Installation.objects.visible_to(user).select_related("unit__manufacturer", "unit__utility")
    return rows.annotate(
        shown_station=if_shared(user, "station", "unit__utility"),
        shown_user_id=if_shared(user, "user_id", "unit__utility"),
    ).order_by(F("in_service").desc(nulls_last=True), "pk")


class InstallationFilter(UnitRecordFilter, ByUnit):
    searched = ("unit__serial", "shown_station", "shown_user_id")

    since = MonthFilter("in_service", label="In service from")
    until = MonthFilter("in_service", label="In service to", last=True)


class InstallationTable(Table):
    in_service = Column()
    removed = Column()
    serial = Column(order_by="unit__serial_key")
    manufacturer = Column(order_by="unit__manufacturer__key")
    utility = Column(order_by="unit__utility__key")
    shown_station = Column()
    shown_user_id = Column()
