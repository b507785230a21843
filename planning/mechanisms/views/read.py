"""Views that show the catalogue, the fault trees, the worksheets and their files."""

from uuid import UUID

from django.db.models import Count, Q
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from core.views import require
from participants.http import Request
from planning.mechanisms.analysis import NOTES, Analysis
from planning.mechanisms.catalogue import catalogue
from planning.mechanisms.exports import worksheet_report
from planning.mechanisms.forms import SearchForm
from planning.mechanisms.models import Worksheet
from planning.mechanisms.occurrence import parameters
from planning.mechanisms.parts import Part
from planning.mechanisms.trees import fault_trees
from records.versioned.views import get_visible
from reports.responses import DOWNLOADS, linked, report_response
from reports.result import Format


@require_safe
def mechanisms(request: Request) -> HttpResponse:
    form = SearchForm(request.GET, label_suffix="")
    context = {"title": "Failure mechanisms", "form": form, "mechanisms": form.matching(), "catalogue": catalogue()}
    return render(request, "mechanisms/catalogue.html", context, status=400 if form.errors else 200)


@require_safe
def trees(request: Request) -> HttpResponse:
    return render(request, "mechanisms/trees.html", {"title": "Fault trees", **fault_trees()})


@require_safe
def worksheets(request: Request) -> HttpResponse:
    require(not request.user.at_maker, "FMEA worksheets belong to the utilities.")
    kept = Q(rows__left_out=False)
    scored = kept & Q(rows__severity__isnull=False, rows__detection__isnull=False)
    sheets = (
        Worksheet.objects.visible_to(request.user)
        .select_related("utility")
        .annotate(kept=Count("rows", filter=kept), scored=Count("rows", filter=scored))
        .order_by("utility__name", "name", "pk")
    )
    context = {
        "title": "FMEA worksheets",
        "worksheets": [sheet for sheet in sheets if not sheet.withdrawn],
        "deleted": [sheet for sheet in sheets if sheet.withdrawn],
    }
    return render(request, "mechanisms/worksheets.html", context)


@require_safe
def worksheet(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    sheet = get_visible(Worksheet, request.user, uid)
    analysis = Analysis(user, sheet)
    part = request.GET.get("part")
    parts = [choice for choice in Part if any(line.row.part == choice for line in analysis.lines)]
    if part not in parts:
        part = None
    omitted = analysis.omitted
    context = {
        "title": sheet.name,
        "worksheet": sheet,
        "analysis": analysis,
        "lines": [line for line in analysis.lines if part in (None, line.row.part)],
        "parts": parts,
        "part": part,
        "locations": [
            (occurrence, rows, *map(Format.PERCENT.show, (occurrence.estimate.rate, occurrence.estimate.upper_limit)))
            for occurrence, rows in analysis.by_location
        ],
        "omitted": linked(omitted, omitted.rows, reverse("report_records", args=["rates"]), parameters(sheet)),
        "notes": NOTES,
        "downloads": DOWNLOADS,
        "can_edit": user.can_edit(sheet.utility_id),
        "editable": user.can_edit(sheet.utility_id) and not sheet.withdrawn,
        "history": sheet.history_entries(sheet.changes(user)),
    }
    return render(request, "mechanisms/worksheet.html", context)


@require_safe
def download(request: Request, uid: UUID, file_format: str) -> HttpResponse:
    sheet = get_visible(Worksheet, request.user, uid)
    if file_format not in DOWNLOADS:
        raise Http404
    analysis = Analysis(request.user, sheet)
    report = worksheet_report(analysis, on_paper=file_format == "pdf")
    name = slugify(sheet.name.replace("/", "-")) or "worksheet"
    return report_response(request, report, file_format, name=f"fmea-{name}-{report.made}")
