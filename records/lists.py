"""Searchable, sortable, filterable, paged lists."""

from collections.abc import Sequence
from typing import Any

import django_filters
import django_tables2
from django import forms
from django.db.models import F, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django_tables2.rows import BoundRow

from participants.fields import MonthField
from participants.http import Request
from participants.models import Organisation, User
from records.paging import KeyPaginator
from tabular.partial_date import PartialDate
from tabular.words import fold

PAGE_SIZE = 50


class Column(django_tables2.Column):
    """Sorts alike on both databases: empty values last, and ties in a fixed order so that no page repeats a row."""

    def order(self, queryset: QuerySet, is_descending: bool) -> tuple[QuerySet, bool]:
        columns = [F(str(name)) for name in self.order_by or (self.accessor,)]
        ordering = [each.desc(nulls_last=True) if is_descending else each.asc(nulls_last=True) for each in columns]
        return queryset.order_by(*ordering, "pk"), True


class CodeColumn(Column):
    """A date or a serial, which must not break at its hyphens."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"td": {"class": "unbroken"}}, **kwargs)


class NumberColumn(Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "number"}}, **kwargs)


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
        for name, each in self.filters.items():
            if isinstance(each, django_filters.ChoiceFilter):
                each.extra["empty_label"] = "Current" if name == "withdrawn" else "Any"

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        wanted = self.is_withdrawn if self.form.cleaned_data.get("withdrawn") else ~self.is_withdrawn
        return super().filter_queryset(queryset.filter(wanted))

    def keep(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset

    def search(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        matching = self.matching if self.form.cleaned_data.get("withdrawn") else self.matching_current
        for word in value.split()[:10]:
            queryset = queryset.filter(matching(word))
        return queryset

    def matching_current(self, word: str) -> Q:
        """The same as `matching`. A long list may have a quicker way, which need not find withdrawn records."""
        return self.matching(word)

    def matching(self, word: str) -> Q:
        found = Q()
        for column in self.searched:
            found |= Q(**{f"{column}__icontains": word})
        for column in self.searched_folded if fold(word) else ():
            found |= Q(**{f"{column}__contains": fold(word)})
        return found


def list_page(
    request: Request, template: str, filters: RecordFilter, table_class: type[django_tables2.Table]
) -> HttpResponse:
    """The filters must be over all the rows that the user sees."""
    valid = filters.is_valid()
    chosen = [name for name in filters.filters if request.GET.get(name)]
    counted = None if chosen else filters.queryset.model.objects.visible_to(request.user).exclude(filters.is_withdrawn)
    table = paged_table(request, table_class, filters.qs if valid else filters.queryset.none(), counted)
    context = {"filters": filters, "table": table, "filtered": bool(chosen), "more_open": set(chosen) - {"q"}}
    return render(request, template, context, status=200 if valid else 400)


def paged_table(
    request: Request, table_class: type[django_tables2.Table], rows: QuerySet, counted: QuerySet | None = None
) -> django_tables2.Table:
    """Sorted and paged as the URL asks, without the column that would only name the user's own organisation."""
    user = request.user
    table = table_class(rows, exclude=["utility"] if user.at_utility else ["manufacturer"] if user.at_maker else [])
    sort = request.GET.get(table.prefixed_order_by_field, "")
    if sort.removeprefix("-") in [column.name for column in table.columns if column.orderable]:
        table.order_by = sort
    table.paginator = KeyPaginator(table.data.data, PAGE_SIZE, counted)
    table.page = table.paginator.get_page(request.GET.get(table.prefixed_page_field))
    table.page.object_list = [BoundRow(record, table) for record in table.page]
    return table
