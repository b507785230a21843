"""Views that show a report, download it, and list the records that a figure counts."""

from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from core.views import require
from failures.tables import FailureTable
from participants.http import Request
from population.unit_table import UnitTable
from records.views import paged_table
from reports.catalogue import CATALOGUE
from reports.definition import NOT_FOR_MAKERS, Definition
from reports.drilldown import Drilldown
from reports.editions.industry_comparison import industry_panel, with_industry
from reports.forms import INCLUSIONS, SaveReportForm
from reports.ledger_report import LedgerDefinition
from reports.responses import DOWNLOADS, FILE_FORMATS, linked, remembers_charts, report_response, shown_parts
from reports.tables import ServiceTable
from reports.views.saved import can_save
from reports.where import menu

ROWS_ON_A_PAGE = 150


def _asked(request: Request, name: str) -> tuple[Definition, Any, dict[str, str]]:
    """Return the report's definition, its bound form, and the URL parameters that have an effect."""
    if name not in CATALOGUE:
        raise Http404
    definition = CATALOGUE[name]
    require(definition.is_open_to(request.user), NOT_FOR_MAKERS)
    asked = request.GET.dict()
    if len(by := request.GET.getlist("by")) > 1:
        # A second `by` means `then_by`, as on the command line.
        asked |= {"by": by[0], "then_by": by[1]}
    form = definition.form(request.user, asked)
    given = {key: text for key, text in asked.items() if key in form.fields and (text or key in definition.defaults)}
    return definition, form, given


@require_safe
def report(request: Request, name: str) -> HttpResponse:
    definition, form, given = _asked(request, name)
    if definition.page:
        return redirect(f"{reverse(definition.page)}?{urlencode(given)}")
    context: dict[str, Any] = {
        "definition": definition,
        "form": form,
        "query": urlencode(given),
        "title": "Report",
        "filter_items": menu(request.user),
    }
    if not form.is_valid():
        return render(request, "reports/report.html", context, status=400)
    result = definition.run(form)
    table = result.body.table
    records = reverse("report_records", args=[name])
    page = Paginator(table.rows, ROWS_ON_A_PAGE).get_page(request.GET.get("page"))
    context |= {
        "title": result.title,
        "report": result,
        "page": page,
        "downloads": DOWNLOADS,
        "industry": industry_panel(request.user, name),
        "more_open": any(given.get(key) for key in ("where", "utility", "manufacturer", *INCLUSIONS)),
        "parts": shown_parts(
            result, f"{reverse('report_download', args=[name, 'svg'])}?{urlencode(given)}&", records, given, list(page)
        ),
        "save_form": SaveReportForm(request.user, initial={"name": result.title}) if can_save(request.user) else None,
        "left_out": linked(result.left_out, result.left_out.rows, records, given),
    }
    return render(request, "reports/report.html", context)


@require_safe
@remembers_charts
def download(request: Request, name: str, file_format: str) -> HttpResponse:
    if file_format not in (*FILE_FORMATS, "svg"):
        raise Http404
    definition, form, _ = _asked(request, name)
    if not form.is_valid():
        return report(request, name)
    result = definition.run(form, on_paper=file_format == "pdf")
    if file_format == "svg":
        return report_response(request, result, file_format)
    result = with_industry(result, request.user, file_format)
    return report_response(request, result, file_format, renderer=definition.renderer(file_format))


@require_safe
def records(request: Request, name: str) -> HttpResponse:
    """List the units and the Form 2 reports that one figure counts."""
    definition, form, given = _asked(request, name)
    if not form.is_valid():
        return report(request, name)
    if not isinstance(definition, LedgerDefinition):
        # A report on a whole utility rests on all of that utility's records.
        return redirect(f"{reverse('report_records', args=['example1'])}?{request.GET.urlencode()}")
    try:
        drilldown = definition.drill_down(form, request.GET.dict())
    except ValueError:
        raise Http404 from None
    back = f"{reverse('report', args=[name])}?{urlencode(given)}"
    parameters = form.stated(rated=False, first_counted=definition.selection(form).first_counted())
    stated = [(parameter.label, parameter.text) for parameter in parameters if parameter.text]
    return records_page(request, drilldown, definition.title_for(form), back, stated)


def records_page(
    request: Request, drilldown: Drilldown, title: str, back: str, stated: list[tuple[str, str]]
) -> HttpResponse:
    show_units = request.GET.get("show") != "failures"
    if not show_units:
        table = paged_table(
            request, partial(FailureTable, scope=drilldown.scope), drilldown.failures, drilldown.failure_count
        )
    elif drilldown.service_years is None:
        table = paged_table(request, UnitTable, drilldown.units, drilldown.unit_count)
    else:
        table = paged_table(
            request, ServiceTable, drilldown.units, drilldown.unit_count, computed={"service": drilldown.service_years}
        )
    context = {
        "title": title,
        "back": back,
        "labels": drilldown.labels,
        "stated": stated,
        "show_units": show_units,
        "unit_count": drilldown.unit_count,
        "failure_count": drilldown.failure_count,
        "table": table,
    }
    return render(request, "reports/records.html", context)
