"""The data quality pages: the summary, and the records that one check found."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from core.snapshot import read_snapshot
from core.views import READ_ONLY, require
from core.wording import counted
from participants.http import Request
from participants.models import Organisation
from records.views import PAGE_SIZE
from reports.quality.checks import CHECKS, Finding, run_checks
from reports.quality.fleet import CheckedFleet
from reports.quality.suspect_links import suspect_links

NOT_FOR_MAKERS = "Data quality is for the utilities that keep the records."


def _fleet(request: Request) -> CheckedFleet:
    require(not request.user.at_maker, NOT_FOR_MAKERS)
    if not (uid := request.GET.get("utility")):
        return CheckedFleet(request.user)
    try:
        return CheckedFleet(
            request.user, get_object_or_404(Organisation.objects.visible_to(request.user).utilities(), uid=uid)
        )
    except ValidationError:
        raise Http404 from None


@require_safe
def quality(request: Request) -> HttpResponse:
    fleet = _fleet(request)
    with read_snapshot():
        findings = run_checks(fleet) if fleet.utilities else []
    context = {
        "years": fleet.total_years,
        "failures": fleet.failures.total(),
        "chosen": fleet.selection.utility,
        "utilities": Organisation.objects.visible_to(request.user).utilities(),
        "findings": [finding for finding in findings if finding.suspects],
        "passed": [finding.check for finding in findings if not finding.suspects],
    }
    return render(request, "quality/quality.html", context)


@require_safe
def finding(request: Request, name: str) -> HttpResponse:
    fleet = _fleet(request)
    if name not in CHECKS:
        raise Http404
    with read_snapshot():
        finding = Finding(CHECKS[name], fleet)
        page = Paginator(finding.largest_first(), PAGE_SIZE).get_page(request.GET.get("page"))
        context = {
            "finding": finding,
            "chosen": fleet.selection.utility,
            "page": page,
            "lines": suspect_links(request.user, list(page)),
        }
        return render(request, "quality/finding.html", context)


@require_POST
def dismiss_missed_rows(request: Request, name: str) -> HttpResponse:
    """Take the user's word that the records need none of some rows that an import left out."""
    require(request.user.enters_forms, READ_ONLY)
    check = CHECKS.get(name)
    if check is None or check.rows is None:
        raise Http404
    rows = check.rows(_fleet(request))
    back = redirect(f"{reverse('quality_finding', args=[name])}?{request.GET.urlencode()}")
    if "all" not in request.POST:
        try:
            rows = rows.filter(uid__in=request.POST.getlist("row"))
        except ValidationError:
            raise Http404 from None
    elif request.POST["all"] != str(rows.count()):
        messages.error(request, "Nothing was dismissed, because the list has changed. Look at it again.")
        return back
    messages.success(request, f"Dismissed {counted(rows.dismiss(), 'row')}.")
    return back
