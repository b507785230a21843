"""The filter that the API's lists have and the pages do not."""

import django_filters


class ByUnit(django_filters.FilterSet):
    unit = django_filters.UUIDFilter("unit__uid", label="Unit")
