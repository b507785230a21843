"""Views that show the ranked lists, their checks, and one unit's risk."""

from uuid import UUID

import numpy as np
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from core.snapshot import read_snapshot
from core.views import require
from participants.http import Request, asked_utility
from participants.models import Organisation
from planning.risk.aspects import AspectList
from planning.risk.calibration import calibration_report
from planning.risk.chances import FLEET_MODEL
from planning.risk.forms import RankedListForm
from planning.risk.ranked_list import RankedList, Search
from planning.risk.risk_list import RiskList, risk_list
from planning.risk.unit_risk import UnitRisk
from planning.risk.unit_table import UnitTable
from planning.risk.views.frame import TITLES, frame_context
from population.filters import UnitFilter
from population.models import Unit
from records.views import PAGE_SIZE
from reports.responses import linked, remembers_charts, report_response, shown_parts
from reports.result import Report

NOT_FOR_MAKERS = "Assessments and rankings belong to the utilities."


@require_safe
def ranked(request: Request, name: str) -> HttpResponse:
    utility = _utility(request)
    frame = frame_context(request, name, utility)
    if utility is None:
        return render(request, "risk/frame.html", frame)
    with read_snapshot():
        ranked_list = _ranked_list(request, name, utility)
        page = Paginator(ranked_list.places, PAGE_SIZE).get_page(request.GET.get("page"))
        places = np.array(page.object_list)
        report = ranked_list.report(places)
        names = ranked_list.units.names(places)
    rows = zip(report.body.table.rows, names, strict=True)
    order = ranked_list.order if isinstance(ranked_list, RiskList) else ""
    context = {
        "ranked_list": ranked_list,
        "page": page,
        "report": report,
        "rows": [{**row.values, "name": unit_name} for row, unit_name in rows],
        "part": shown_parts(report, _chart_url(request, name, utility), rows=[])[0],
        "form": RankedListForm(request.GET.dict() | {"order": order}, label_suffix=""),
    }
    return render(request, f"risk/{name}.html", frame | context)


@require_safe
def check(request: Request, name: str) -> HttpResponse:
    """Compare the published hazard, or the multipliers for tests, with the utility's failures."""
    utility = _utility(request)
    frame = frame_context(request, name, utility)
    if utility is None:
        return render(request, "risk/frame.html", frame)
    report = _report(request, name, utility)
    context = {
        "report": report,
        "parts": shown_parts(report, _chart_url(request, name, utility)),
        "left_out": linked(report.left_out, report.left_out.rows),
        "fitted": urlencode({key: f"{value:.3g}" for key, value in report.body.extra["offered"].items()}),
    }
    return render(request, "risk/calibration.html", frame | context)


@require_safe
@remembers_charts
def download(request: Request, name: str, file_format: str) -> HttpResponse:
    """Answer with a tab's report as a file, or with its chart."""
    utility = _utility(request)
    if utility is None or name not in TITLES:
        raise Http404
    return report_response(request, _report(request, name, utility, file_format), file_format)


@require_safe
def unit_risk(request: Request, uid: UUID) -> HttpResponse:
    """Show how one unit's risk is calculated."""
    if request.user.at_maker:
        raise Http404
    unit = get_object_or_404(Unit.objects.visible_to(request.user), uid=uid)
    risk = UnitRisk(request.user, unit, request.GET.get("model", FLEET_MODEL))
    if not risk.is_rated:
        return redirect(f"{unit.get_absolute_url()}#risk")
    report = risk.report()
    return render(request, "risk/unit_risk.html", {"unit": unit, "report": report, "parts": shown_parts(report)})


def _utility(request: Request) -> Organisation | None:
    """Return the user's own utility. For the pool's staff, return the one that the URL names, or the first."""
    require(not request.user.at_maker, NOT_FOR_MAKERS)
    return asked_utility(request) or Organisation.objects.visible_to(request.user).utilities().first()


def _ranked_list(request: Request, name: str, utility: Organisation) -> RankedList:
    form = RankedListForm(request.GET)
    if not form.is_valid():
        raise BadRequest
    chosen = form.cleaned_data
    matching = None
    if chosen["q"]:
        units = Unit.objects.for_list(request.user).filter(utility=utility)
        matching = UnitFilter({"q": chosen["q"]}, units, request=request).qs
    search = Search(chosen["q"], matching, chosen["condition"])
    if name == AspectList.name:
        return AspectList(UnitTable(request.user, utility), search)
    model = chosen["model"] or FLEET_MODEL
    return risk_list(
        request.user, utility, model=model, untested=chosen["untested"], order=chosen["order"], search=search
    )


def _report(request: Request, name: str, utility: Organisation, file_format: str = "") -> Report:
    with read_snapshot():
        if name == "calibration":
            return calibration_report(request.user, utility)
        if name == "tests":
            from planning.risk.evidence import evidence_report  # It loads SciPy, which most pages do not need.

            return evidence_report(request.user, utility)
        ranked_list = _ranked_list(request, name, utility)
        if file_format == "svg":
            # A chart needs no rows.
            return ranked_list.report(ranked_list.places[:0])
        return ranked_list.report(on_paper=file_format == "pdf")


def _chart_url(request: Request, name: str, utility: Organisation) -> str:
    url = f"{reverse('risk_chart', args=[name])}?"
    if request.user.sees_all:
        url += f"utility={utility.uid}&"
    return url
