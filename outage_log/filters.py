"""Search and filters for the outage log."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet

from outage_log.choices import Verdict
from outage_log.models import Rule
from outage_log.models.rule import WORDS
from population.filters import UnitRecordFilter
from population.models import Installation
from population.search import among, in_private_text
from records.filters import MonthFilter

SHOWN = [("unreviewed", "Unreviewed"), ("reviewed", "Reviewed"), *Verdict.choices]


class LogFilter(UnitRecordFilter):
    searched = ("unit__serial", "reference", *WORDS)

    verdict = django_filters.ChoiceFilter(label="Verdict", choices=SHOWN, method="judged")
    since = MonthFilter("start", label="From")
    until = MonthFilter("start", label="To", last=True)
    planned = django_filters.ChoiceFilter(label="Planned", choices=[("yes", "Yes"), ("no", "No")], method="by_plan")
    no_end = django_filters.ChoiceFilter(label="End", choices=[("yes", "Missing")], method="unended")
    rule = django_filters.ModelChoiceFilter(
        label="Rule",
        queryset=lambda request: Rule.objects.visible_to(request.user).live() if request else Rule.objects.none(),
        to_field_name="uid",
        method="ruled",
    )

    def matching(self, word: str) -> Q:
        places = in_private_text(Installation.objects.all(), self.request.user, word, "station", "user_id")
        return super().matching(word) | among("unit", places, "unit")

    def judged(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return (
            queryset.filter(verdict=value) if value.isdigit() else queryset.filter(verdict__isnull=value != "reviewed")
        )

    def by_plan(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset.filter(planned=value == "yes")

    def unended(self, queryset: Any, name: str, value: str) -> QuerySet:
        return queryset.without_end()

    def ruled(self, queryset: QuerySet, name: str, value: Rule) -> QuerySet:
        return queryset.filter(unit__utility=value.utility_id, decided_by=str(value), verdict=value.verdict)
