"""What the API's lists need beyond the pages': a filter by unit, and a list of installations."""

import django_filters

from failures.filters import FailureFilter
from population.filters import DeenergizationFilter, UnitRecordFilter
from records.filters import MonthFilter


class ByUnit(django_filters.FilterSet):
    unit = django_filters.UUIDFilter("unit__uid", label="Unit")


class FailuresByUnit(FailureFilter, ByUnit):
    pass


class DeenergizationsByUnit(DeenergizationFilter, ByUnit):
    pass


class InstallationFilter(UnitRecordFilter, ByUnit):
    searched = ("unit__serial", "shown_station", "shown_user_id")

    since = MonthFilter("in_service", label="In service from")
    until = MonthFilter("in_service", label="In service to", last=True)
