"""Convert a report's parts to template context and HTTP responses."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from participants.http import Request
from participants.remembering import remembered
from reports.render import RENDERERS, Renderer
from reports.result import Chart, Column, Report, Row, Table

# The formats that a page offers.
DOWNLOADS = ("csv", "xlsx", "pdf")
FILE_FORMATS = (*DOWNLOADS, "json")
SVG = "image/svg+xml"
CHART_SIZES = ("narrow", "medium", "wide")


def linked(table: Table, rows: Sequence[Row], url: str = "", given: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Return a table as template context. With `url`, each figure links to the records that it counts."""

    def link(row: Row, column: Column) -> str:
        if url and column.leads_to and row.values[column.key]:
            query = {**(given or {}), **row.narrows, **column.narrows, "show": column.leads_to}
            return f"{url}?{urlencode(query)}"
        if column is table.columns[0]:
            return row.url
        return ""

    def cells(row: Row) -> list[dict[str, Any]]:
        return [
            {"text": text, "is_number": column.is_number, "url": link(row, column)}
            for column, text in zip(table.columns, table.shown(row), strict=True)
        ]

    return {"columns": table.columns, "rows": [cells(row) for row in rows], "total": table.total and cells(table.total)}


def report_response(
    request: Request, report: Report, file_format: str, *, name: str = "", renderer: Renderer | None = None
) -> HttpResponse:
    """Answer with a report as a file to download, or with one of its charts if the format is "svg".

    The file is named after the report and its date, unless `name` is given. That may hold users' text.
    """
    if file_format == "svg":
        return chart_response(request, report)
    if file_format not in FILE_FORMATS:
        raise Http404
    renderer = renderer or RENDERERS[file_format]
    stem = slugify(name.replace("/", "-")) or f"{report.name}-{report.made}"
    return attachment(renderer(report), renderer.content_type, f"{stem}.{file_format}")


def chart_response(request: Request, result: Report) -> HttpResponse:
    charts = {str(place): part.chart for place, part in enumerate(result.body.parts)}
    return svg_response(request, charts.get(request.GET.get("part", "0")))


def svg_response(request: Request, chart: Chart | None) -> HttpResponse:
    from reports.render import figure  # Matplotlib takes half a second to load.

    if chart is None:
        raise Http404
    width = figure.SIZES.get(request.GET.get("size", ""), figure.WIDE)
    return HttpResponse(figure.draw(chart, width, "svg"), content_type=SVG)


class _NoChartError(Exception):
    """A view answered a request for a chart with something else, such as its form's errors."""

    def __init__(self, response: HttpResponse) -> None:
        self.response = response


def remembers_charts(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Decorate a view, so that a chart's report is not run again until the records or the date change.

    A view that also answers with files must take the format as `file_format`.
    """

    @wraps(view)
    def remembering(request: Request, **arguments: Any) -> HttpResponse:
        if arguments.get("file_format", "svg") != "svg":
            return view(request, **arguments)

        def picture() -> bytes:
            response = view(request, **arguments)
            if response.get("Content-Type") != SVG:
                raise _NoChartError(response)
            return response.content

        name = ("chart", request.get_full_path(), request.user.role)
        try:
            return HttpResponse(remembered(name, request.user, None, picture), content_type=SVG)
        except _NoChartError as other:
            return other.response

    return remembering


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
