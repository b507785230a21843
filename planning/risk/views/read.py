"""Views that show the ranked lists and the calibration.

Modules that need NumPy are imported inside the views, so that other pages start faster.
"""

from typing import TYPE_CHECKING, Any
from uuid import UUID

from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from core.views import require
from participants.http import Request, asked_utility
from participants.models import Organisation
from planning.risk.forms import RankedListForm
from population.filters import UnitFilter
from population.models import Unit
from records.views import PAGE_SIZE
from reports.render import RENDERERS
from reports.responses import attachment, chart_response, linked, shown_parts
from reports.result import Report
from reports.selection import read_snapshot

if TYPE_CHECKING:
    from planning.risk.risk_ranking import RankedList

NOT_FOR_MAKERS = "Assessments and rankings belong to the utilities."
DOWNLOADS = ("csv", "xlsx", "pdf", "json")
TITLES = {
    "risk": "Which unit next?",
    "aspects": "Ranking by weighted aspects",
    "calibration": "Calibration of the published hazard",
    "tests": "Do your tests predict failures?",
}


def _utility(request: Request) -> Organisation | None:
    """Return the user's own utility. For the pool's staff, return the one that the URL names, or the first."""
    require(not request.user.at_maker, NOT_FOR_MAKERS)
    return asked_utility(request) or Organisation.objects.visible_to(request.user).utilities().first()


def _ranked_list(request: Request, name: str, utility: Organisation) -> "RankedList":
    from planning.risk.aspects import AspectList
    from planning.risk.fitted_ranking import risk_list
    from planning.risk.fleet import Fleet

    if not (form := RankedListForm(request.GET)).is_valid():
        raise BadRequest
    chosen, found = form.cleaned_data, None
    if chosen["q"]:
        found = UnitFilter(
            {"q": chosen["q"]}, Unit.objects.for_list(request.user).filter(utility=utility), request=request
        ).qs
    if name == "risk":
        return risk_list(request.user, utility, chosen, found)
    return AspectList(Fleet(request.user, utility), chosen, found)


def _report(request: Request, name: str, file_format: str = "") -> Report:
    """Build the named report. Without a file format, a ranked list has no rows and serves only for its chart."""
    from planning.risk.calibration import calibration_report
    from planning.risk.evidence import evidence_report

    if (utility := _utility(request)) is None or name not in TITLES:
        raise Http404
    with read_snapshot():
        if name in ("calibration", "tests"):
            return (evidence_report if name == "tests" else calibration_report)(request.user, utility)
        ranked_list = _ranked_list(request, name, utility)
        return ranked_list.report(ranked_list.places[: None if file_format else 0], on_paper=file_format == "pdf")


def page_context(request: Request, name: str, utility: Organisation | None) -> dict[str, Any]:
    """Return the template context for the heading and the tabs."""
    staff = request.user.sees_all
    whose = {"utility": str(utility.uid)} if staff and utility else {}
    published = name == "calibration" or request.GET.get("model") == "published"
    kept = whose | ({"model": "published"} if published else {})
    kept |= {"untested": "on"} if published and request.GET.get("untested") == "on" else {}
    return {
        "tab": name,
        "published": published,
        "title": TITLES.get(name, "Risk parameters"),
        "utility": utility,
        "utilities": Organisation.objects.visible_to(request.user).utilities() if staff else (),
        "whose": f"?{urlencode(whose)}" if whose else "",
        "kept": f"?{urlencode(kept)}" if kept else "",
        "can_edit": utility and request.user.can_edit(utility.pk),
        "downloads": DOWNLOADS if utility and name in TITLES else (),
    }


def _chart_url(request: Request, name: str, utility: Organisation) -> str:
    return f"{reverse('risk_chart', args=[name])}?" + f"utility={utility.uid}&" * request.user.sees_all


@require_safe
def ranked(request: Request, name: str) -> HttpResponse:
    if (utility := _utility(request)) is None:
        return render(request, "risk/frame.html", page_context(request, name, None))
    with read_snapshot():
        ranked_list = _ranked_list(request, name, utility)
        page = Paginator(ranked_list.places, PAGE_SIZE).get_page(request.GET.get("page"))
        report = ranked_list.report(page.object_list)  # type: ignore[arg-type]
    context = {
        "ranked_list": ranked_list,
        "page": page,
        "report": report,
        "rows": [row.values for row in report.body.table.rows],
        "part": shown_parts(report, _chart_url(request, name, utility), rows=[])[0],
        "form": RankedListForm(request.GET.dict() | {"order": getattr(ranked_list, "order", "")}, label_suffix=""),
    }
    return render(request, f"risk/{name}.html", page_context(request, name, utility) | context)


@require_safe
def check(request: Request, name: str) -> HttpResponse:
    """Compare the published hazard, or the multipliers for tests, with the utility's failures."""
    if (utility := _utility(request)) is None:
        return render(request, "risk/frame.html", page_context(request, name, None))
    report = _report(request, name)
    context = {
        "report": report,
        "parts": shown_parts(report, _chart_url(request, name, utility)),
        "left_out": linked(report.left_out, report.left_out.rows),
        "fitted": urlencode({key: f"{value:.3g}" for key, value in report.body.extra["offered"].items()}),
    }
    return render(request, "risk/calibration.html", page_context(request, name, utility) | context)


@require_safe
def chart(request: Request, name: str) -> HttpResponse:
    return chart_response(request, _report(request, name))


@require_safe
def download(request: Request, name: str, file_format: str) -> HttpResponse:
    if file_format not in DOWNLOADS:
        raise Http404
    report, renderer = _report(request, name, file_format), RENDERERS[file_format]
    return attachment(renderer(report), renderer.content_type, f"{name}-{report.made}.{file_format}")


@require_safe
def unit_risk(request: Request, uid: UUID) -> HttpResponse:
    """Show how one unit's risk is calculated."""
    from planning.risk.fitted_unit_risk import FittedUnitRisk
    from planning.risk.unit_risk import UnitRisk

    if request.user.at_maker:
        raise Http404
    unit = get_object_or_404(Unit.objects.visible_to(request.user), uid=uid)
    risk = (UnitRisk if request.GET.get("model") == "published" else FittedUnitRisk)(request.user, unit)
    if not risk.is_rated:
        return redirect(f"{unit.get_absolute_url()}#risk")
    report = risk.report()
    return render(request, "risk/unit_risk.html", {"unit": unit, "report": report, "parts": shown_parts(report)})
