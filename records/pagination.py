"""Pages of a long list."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet


class KeyPaginator(Paginator):
    """Counts and sorts primary keys alone, and then reads one page's rows with all their joins.

    The first page is found before the count, since a search that fills less than a page needs no second look.
    """

    def __init__(
        self, rows: QuerySet, per_page: int, counted: QuerySet | int | None = None, keys: list[int] | None = None
    ) -> None:
        """`counted` is the rows' number, or the same rows without the joins that only the columns need.

        `keys` gives them an order that the database does not know.
        """
        super().__init__(rows, per_page)
        self.rows = rows
        self.keys = rows.values_list("pk", flat=True) if keys is None else keys
        self.counted = rows if counted is None else counted

    @cached_property
    def first_keys(self) -> list[int]:
        return list(self.keys[: self.per_page])

    @cached_property
    def count(self) -> int:
        if isinstance(self.counted, int):
            return self.counted
        return len(self.first_keys) if len(self.first_keys) < self.per_page else self.counted.count()

    def page(self, number: Any) -> Page:
        number = self.validate_number(number)
        start = (number - 1) * self.per_page
        keys = list(self.keys[start : start + self.per_page]) if start else self.first_keys
        by_key = {row.pk: row for row in self.rows.order_by().filter(pk__in=keys)}
        return Page([by_key[key] for key in keys if key in by_key], number, self)
