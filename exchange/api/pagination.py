"""Pages of a list in the API."""

from typing import Any

from rest_framework.pagination import PageNumberPagination

from records.views import PAGE_SIZE

MAX_PAGE_SIZE = 500


class Paging(PageNumberPagination):
    page_size = PAGE_SIZE
    page_size_query_param = "page_size"
    max_page_size = MAX_PAGE_SIZE
    invalid_page_message = "This is past the last page."

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": ["string", "null"]}
        properties = {"count": {"type": "integer"}, "next": link, "previous": link, "results": schema}
        return {"type": "object", "properties": properties, "required": list(properties)}
