"""Search and filters for the lists of records."""

from collections.abc import Callable, Sequence
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet

from core.fields import MonthField
from participants.http import Request
from participants.models import Organisation, User
from tabular.partial_date import PartialDate
from tabular.words import fold, tidy

MAX_WORDS = 10


class MonthFilter(django_filters.Filter):
    """One end of a period, on a partial date. A date that is only a year stands for its January."""

    field_class = MonthField

    def __init__(self, *args: Any, last: bool = False, **kwargs: Any) -> None:
        widget = forms.TextInput({"placeholder": "YYYY[-MM]"})
        super().__init__(*args, last=last, future=True, widget=widget, **kwargs)

    def filter(self, qs: QuerySet, value: PartialDate | None) -> QuerySet:
        if not value:
            return qs
        if self.extra["last"]:
            return qs.filter(**{f"{self.field_name}__lte": f"{value}-31"})
        return qs.filter(**{f"{self.field_name}__gte": str(value.year if value.month == 1 else value)})


class OrganisationFilter(django_filters.ModelChoiceFilter):
    """A choice among the organisations of one kind that the user sees."""

    def __init__(self, kind: str, *args: Any, **kwargs: Any) -> None:
        def visible(request: Request) -> QuerySet:
            return Organisation.objects.visible_to(request.user).filter(kind=kind)

        super().__init__(*args, queryset=visible, to_field_name="uid", label=kind.capitalize(), **kwargs)


class RecordFilter(django_filters.FilterSet):
    """Subclasses name what the search box looks in, and have a `utility` filter."""

    searched: Sequence[str] = ()
    # Columns that hold folded text, so that case and punctuation do not matter in any script.
    searched_folded: Sequence[str] = ()
    is_withdrawn = Q(withdrawn=True)

    q = django_filters.CharFilter(label="Search", method="search", max_length=200)
    withdrawn = django_filters.ChoiceFilter(label="Show", choices=[("yes", "Withdrawn")], method="keep")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        user: User = self.request.user
        if user.at_utility:
            del self.filters["utility"]
        if user.at_maker:
            del self.filters["manufacturer"], self.filters["withdrawn"]
        for name, list_filter in self.filters.items():
            if isinstance(list_filter, django_filters.ChoiceFilter):
                list_filter.extra["empty_label"] = "Current" if name == "withdrawn" else "Any"

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        wanted = self.is_withdrawn if self.form.cleaned_data.get("withdrawn") else ~self.is_withdrawn
        return super().filter_queryset(queryset.filter(wanted))

    def keep(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset

    def search(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        words = value.split()[:MAX_WORDS]
        matching = self.matching
        if not self.form.cleaned_data.get("withdrawn"):
            queryset = self.narrowed(queryset, [word for word in words if word == tidy(word)])
            matching = self.matching_current
        return self.having_all(queryset, words, matching)

    def having_all(self, queryset: QuerySet, words: Sequence[str], matching: Callable[[str], Q]) -> QuerySet:
        for word in words:
            queryset = queryset.filter(self.having(word, matching))
        return queryset

    def having(self, word: str, matching: Callable[[str], Q]) -> Q:
        condition = Q()
        # A one-line text is stored tidied, and a longer one as it was typed.
        for spelling in {word, tidy(word) or word}:
            condition |= matching(spelling) | self.matching_own(spelling)
        return condition

    def narrowed(self, queryset: QuerySet, words: Sequence[str]) -> QuerySet:
        """Leave out current rows that cannot have all these words, if a long list has a quick way to tell."""
        return queryset

    def matching_own(self, word: str) -> Q:
        """The rows that have the word in a utility's own columns."""
        return Q()

    def matching_current(self, word: str) -> Q:
        """The same as `matching`. A long list may have a quicker way, which need not find withdrawn records."""
        return self.matching(word)

    def matching(self, word: str) -> Q:
        condition = Q()
        for column in self.searched:
            condition |= Q(**{f"{column}__icontains": word})
        for column in self.searched_folded if fold(word) else ():
            condition |= Q(**{f"{column}__contains": fold(word)})
        return condition
