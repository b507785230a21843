"""Columns for the tables of records."""

from typing import Any

import django_tables2
from django.db.models import F, QuerySet

from records.items import Item
from records.value_types import MultipleChoice, Number


class Column(django_tables2.Column):
    """Sorts alike on both databases: empty values last, and ties in a fixed order so that no page repeats a row."""

    def order(self, queryset: QuerySet, is_descending: bool) -> tuple[QuerySet, bool]:
        columns = [F(str(name)) for name in self.order_by or (self.accessor,)]
        ordering = [
            column.desc(nulls_last=True) if is_descending else column.asc(nulls_last=True) for column in columns
        ]
        return queryset.order_by(*ordering, "pk"), True


class CodeColumn(Column):
    """A date or a serial, which must not break at its hyphens."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"td": {"class": "unbroken"}}, **kwargs)


class NumberColumn(Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "number"}}, **kwargs)


class ItemColumn(Column):
    """A form item, shown as on its record's page."""

    def __init__(self, item: Item) -> None:
        self.item = item
        attrs = {"cell": {"class": "number"}} if isinstance(item.value_type, Number) else {}
        orderable = not isinstance(item.value_type, MultipleChoice)
        super().__init__(item.label, attrs=attrs, orderable=orderable, empty_values=())

    def render(self, record: Any) -> str:
        value_type = self.item.value_type
        return value_type.show_rounded(value_type.write(getattr(record, self.item.name))) or "—"
