"""Downloads. The PDF and workbook libraries are loaded only when one is asked for."""

from uuid import UUID

from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from exchange.exporting.formats import CONTENT_TYPES, FORMATS, TooLongError
from exchange.exporting.rows import SOURCES, Export
from failures.models import Failure
from participants.http import Request
from population.models import Unit
from records.views import paged_table
from reports.responses import attachment


@require_safe
def exports(request: Request) -> HttpResponse:
    seen = (source for source in SOURCES.values() if source.kind.record_type.is_seen_by(request.user))
    files = [(source.kind.record_type, source.route, source.current(request.user).count()) for source in seen]
    return render(request, "exporting/exports.html", {"files": files})


@require_safe
def export(request: Request, kind: str, file_format: str) -> HttpResponseBase:
    """All the pages of a list, as its query string filters and sorts it."""
    if kind not in SOURCES or file_format not in FORMATS:
        raise Http404
    source = SOURCES[kind]
    query = request.GET.urlencode()
    filters = source.filters(request.GET, source.listed(request.user), request=request)
    if not filters.is_valid():
        return redirect(f"{reverse(source.route)}?{query}")
    listed = paged_table(request, source.table, filters.qs).data.data
    try:
        content = FORMATS[file_format](Export(source, request.user, listed))
    except TooLongError as error:
        context = {"problem": error, "kind": kind, "route": source.route, "query": query}
        return render(request, "exporting/too_long.html", context, status=400)
    # So that part of the records is not later taken for all of them.
    chosen = [name for name in filters.filters if request.GET.get(name)]
    part = ""
    if "withdrawn" in chosen:
        part = "-withdrawn"
    elif chosen:
        part = "-filtered"
    disposition = content_disposition_header(True, f"{kind}{part}-{timezone.localdate()}.{file_format}") or ""
    return StreamingHttpResponse(content, CONTENT_TYPES[file_format], headers={"Content-Disposition": disposition})


@require_safe
def blank_workbook(request: Request) -> HttpResponse:
    from exchange.exporting import workbooks

    return attachment(workbooks.blank_workbook(), CONTENT_TYPES["xlsx"], "blank-workbook.xlsx")


@require_safe
def blank_form(request: Request, name: str) -> HttpResponse:
    from exchange.exporting import pdf_forms

    blanks = {"form1": pdf_forms.blank_form_1, "form2": pdf_forms.blank_form_2}
    if name not in blanks:
        raise Http404
    return _pdf(blanks[name](), f"{name} blank")


@require_safe
def unit_pdf(request: Request, uid: UUID) -> HttpResponse:
    from exchange.exporting import pdf_forms

    unit = get_object_or_404(Unit.objects.for_list(request.user), uid=uid)
    return _pdf(pdf_forms.filled_form_1(unit, request.user), f"form1 {unit.serial}")


@require_safe
def failure_pdf(request: Request, uid: UUID) -> HttpResponse:
    from exchange.exporting import pdf_forms

    failure = get_object_or_404(Failure.objects.for_list(request.user), uid=uid)
    return _pdf(pdf_forms.filled_form_2(failure, request.user), f"form2 {failure.unit.serial} {failure.shown_date}")


def _pdf(content: bytes, name: str) -> HttpResponse:
    return attachment(content, CONTENT_TYPES["pdf"], f"{slugify(name)}.pdf")
