"""The list page and the unit's panel of any declared kind of record."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.views.decorators.http import require_safe

from core.views import require
from participants.http import Request
from participants.models import User
from population.models import Unit
from population.registry import RecordType, record_types
from records.display import DisplayValue, shown_groups
from records.views import list_page

MAX_IN_PANEL = 10
OWNERS_ONLY = "Only a unit’s owner sees these records."


@require_safe
def record_list(request: Request, record_type: RecordType) -> HttpResponse:
    require(record_type.is_seen_by(request.user), OWNERS_ONLY)
    assert record_type.list_template
    filters = record_type.filter_class(request.GET, record_type.model.objects.for_list(request.user), request=request)
    context: dict[str, Any] = {"record_type": record_type, "editable": record_type.path}
    return list_page(request, record_type.list_template, filters, record_type.table_class, **context)


@dataclass(frozen=True)
class Panel:
    """One kind's part of a unit's page. Nothing is read until its template asks."""

    record_type: RecordType
    unit: Unit
    user: User

    @cached_property
    def records(self) -> QuerySet:
        return self.record_type.model.objects.for_list(self.user).filter(unit=self.unit)

    @cached_property
    def latest(self) -> list[tuple[Any, list[DisplayValue]]]:
        """The newest few records, each with its items other than the date."""
        model, details = self.record_type.model, self.user.sees_details_of(self.unit.utility)
        records = list(self.records[:MAX_IN_PANEL])
        model.load_choices(records)
        return [
            (each, [cell for cell in _cells(each, details) if cell.item.name != model.date_item]) for each in records
        ]


def _cells(record: Any, details: bool) -> list[DisplayValue]:
    return [cell for group, cells in shown_groups(record, details) if not group.rows for cell in cells]


def panels_of(unit: Unit, user: User) -> list[Panel]:
    """The panels that this user sees. A withdrawn unit has none of the private kinds, which serve planning."""
    kinds = (each for each in record_types() if each.panel_template and each.is_seen_by(user))
    return [Panel(each, unit, user) for each in kinds if each.is_shared or not unit.withdrawn]
