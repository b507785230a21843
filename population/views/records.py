"""The list page of any declared kind of record."""

from typing import Any

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from core.views import require
from participants.http import Request
from population.registry import RecordType
from records.views import list_page

OWNERS_ONLY = "Only a unit’s owner sees these records."


@require_safe
def record_list(request: Request, record_type: RecordType) -> HttpResponse:
    require(record_type.is_seen_by(request.user), OWNERS_ONLY)
    assert record_type.list_template
    filters = record_type.filter_class(request.GET, record_type.model.objects.for_list(request.user), request=request)
    context: dict[str, Any] = {"record_type": record_type, "editable": record_type.path}
    return list_page(request, record_type.list_template, filters, record_type.table_class, **context)
