"""Convert a report's parts to template context and HTTP responses."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from participants.http import Request
from reports.result import Chart, Report, Row, Table

CHART_SIZES = ("narrow", "medium", "wide")


def linked(table: Table, rows: Sequence[Row], url: str = "", given: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Return a table as template context. With `url`, each figure links to the records that it counts."""

    def cells(row: Row) -> list[dict[str, Any]]:
        return [
            {
                "text": text,
                "is_number": column.is_number,
                "url": f"{url}?{urlencode({**(given or {}), **row.narrows, **column.narrows, 'show': column.leads_to})}"
                if url and column.leads_to and row.values[column.key]
                else (row.url if column is table.columns[0] else ""),
            }
            for column, text in zip(table.columns, table.shown(row), strict=True)
        ]

    return {"columns": table.columns, "rows": [cells(row) for row in rows], "total": table.total and cells(table.total)}


def chart_response(request: Request, result: Report) -> HttpResponse:
    charts = {str(place): part.chart for place, part in enumerate(result.body.parts)}
    return svg_response(request, charts.get(request.GET.get("part", "0")))


def svg_response(request: Request, chart: Chart | None) -> HttpResponse:
    from reports.render import figure

    if chart is None:
        raise Http404
    width = figure.SIZES.get(request.GET.get("size", ""), figure.WIDE)
    return HttpResponse(figure.draw(chart, width, "svg"), content_type="image/svg+xml")


def attachment(content: bytes, content_type: str, filename: str) -> HttpResponse:
    disposition = content_disposition_header(True, filename) or ""
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def shown_parts(
    result: Report,
    chart_url: str = "",
    url: str = "",
    given: Mapping[str, str] | None = None,
    rows: Sequence[Row] | None = None,
) -> list[dict[str, Any]]:
    """Return the context for reports/result.html.

    `chart_url` must end with "?" or "&". `rows` is the current page of the first table.
    """
    return [
        {
            "body": part,
            "table": linked(part.table, part.table.rows if place or rows is None else rows, url, given),
            "charts": chart_url and {size: f"{chart_url}part={place}&size={size}" for size in CHART_SIZES},
        }
        for place, part in enumerate(result.body.parts)
    ]
