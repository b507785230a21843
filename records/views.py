"""Searchable, sortable, filterable, paged lists."""

from collections.abc import Callable, Mapping
from typing import Any

import django_tables2
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django_tables2.rows import BoundRow

from participants.http import Request
from records.exceptions import StaleError
from records.filters import RecordFilter
from records.pagination import KeyPaginator

PAGE_SIZE = 50


def list_page(
    request: Request,
    template: str,
    filters: RecordFilter,
    table_class: type[django_tables2.Table],
    editable: str = "",
    **more: Any,
) -> HttpResponse:
    """Render one page of a list. The filters must start from all the rows that the user sees.

    `editable` is the list's word in the route `bulk_edit_new`, if its rows can be edited together.
    """
    valid = filters.is_valid()
    chosen = [name for name in filters.filters if request.GET.get(name)]
    counted = None if chosen else filters.queryset.model.objects.visible_to(request.user).exclude(filters.is_withdrawn)
    table = paged_table(request, table_class, filters.qs if valid else filters.queryset.none(), counted)
    context = {"filters": filters, "table": table, "filtered": bool(chosen), "more_open": set(chosen) - {"q"}}
    if editable and request.user.enters_forms and "withdrawn" not in chosen:
        table.has_ticks = True
        more |= {"editable": editable, "chosen": [(name, request.GET[name]) for name in chosen]}
    return render(request, template, context | more, status=200 if valid else 400)


def paged_table(
    request: Request,
    table_class: Callable[..., django_tables2.Table],
    rows: QuerySet,
    counted: QuerySet | int | None = None,
    computed: Mapping[str, Mapping[int, float]] | None = None,
) -> django_tables2.Table:
    """Sorted and paged as the URL asks, without the column that would only name the user's own organisation.

    `computed` has the columns that the database does not know: for each, every row's number by its key.
    """
    computed = computed or {}
    user = request.user
    own_columns = []
    if user.at_utility:
        own_columns.append("utility")
    elif user.at_maker:
        own_columns.append("manufacturer")
    table = table_class(rows, exclude=own_columns)
    sort = request.GET.get(table.prefixed_order_by_field, "")
    sorted_by = sort.removeprefix("-")
    keys = None
    if sorted_by in computed:
        keys = _in_order(computed[sorted_by], descending=sort.startswith("-"))
        # The table must know its order for its headings, but must not ask the database to sort.
        table.columns[sorted_by].order = lambda queryset, is_descending: (queryset, True)
    if sorted_by in [column.name for column in table.columns if column.orderable]:
        table.order_by = sort
    table.paginator = KeyPaginator(table.data.data, PAGE_SIZE, counted, keys)
    table.page = table.paginator.get_page(request.GET.get(table.prefixed_page_field))
    records = list(table.page)
    for name, numbers in computed.items():
        for record in records:
            setattr(record, name, numbers[record.pk])
    table.page.object_list = [BoundRow(record, table) for record in records]
    return table


def _in_order(numbers: Mapping[int, float], *, descending: bool) -> list[int]:
    """Return the keys in the order of their numbers. Ties are in the order of the keys, as in `Column.order`."""
    return sorted(sorted(numbers), key=numbers.__getitem__, reverse=descending)


def refused(request: Request, title: str, reason: object, record: Any, status: int = 400) -> HttpResponse:
    """The page that says why a button's action could not be done."""
    context = {"title": title, "reason": reason, "back": record.get_absolute_url()}
    return render(request, "records/refused.html", context, status=409 if isinstance(reason, StaleError) else status)
