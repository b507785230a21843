"""Views that list, show, download and change replacement plans. They import NumPy only when they are called."""

from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from core.views import posted
from participants.http import Request
from participants.models import Organisation
from planning.caveats import PlanCaveats
from planning.condition.models import Parameters
from planning.owners import utility_of
from planning.replacement.forms import PinForm, PlanForm
from planning.replacement.models import Plan
from records.versioned.views import create_record, get_locked_for_edit, get_visible, update_record
from reports.render import RENDERERS
from reports.responses import attachment, shown_parts, svg_response
from reports.selection import read_snapshot

FORM = "replacement/form.html"
DOWNLOADS = ("xlsx", "pdf")
# The page lists this many replacements. The downloads have them all.
MAX_LISTED = 300


@require_safe
def overview(request: Request) -> HttpResponse:
    user, utility = request.user, utility_of(request)
    plans = Plan.objects.visible_to(user).select_related("utility")
    whose = urlencode({"utility": utility.uid} if utility and user.sees_all else {})
    context = {
        "title": "Replacement plans",
        "utility": utility,
        "plans": (plans.filter(utility=utility) if utility else plans).order_by("withdrawn", "utility__name", "name"),
        "new": user.enters_forms and f"{reverse('replacement_new')}?{whose}",
    }
    return render(request, "replacement/overview.html", context)


@require_safe
def plan(request: Request, uid: UUID) -> HttpResponse:
    from planning.replacement.report import PlanReport, limits
    from planning.replacement.study import PlanStudy

    user, found = request.user, get_visible(Plan, request.user, uid)
    with read_snapshot():
        study = PlanStudy(user, found)
        report = PlanReport(study, rounded=True).build()
        caveats = PlanCaveats.of_utility(user, found.utility)
    parts = shown_parts(report, f"{reverse('replacement_download', args=[uid, 'svg'])}?")
    for part in parts:
        rows = part["body"].table.rows
        part["lines"] = list(zip(part["table"]["rows"], rows[:MAX_LISTED], strict=False))
        part["unlisted"] = len(rows) - len(part["lines"])
    context = {
        "title": report.title,
        "plan": found,
        "limits": limits(found, study.costs.currency),
        "obstacle": study.obstacle,
        "report": report,
        "caveats": caveats,
        "parts": parts,
        "downloads": DOWNLOADS,
        "can_edit": user.can_edit(found.utility_id),
        "history": found.history_entries(found.changes(user)),
    }
    return render(request, "replacement/plan.html", context)


@require_safe
def download(request: Request, uid: UUID, file_format: str) -> HttpResponse:
    from planning.replacement.report import PlanReport
    from planning.replacement.study import PlanStudy

    found = get_visible(Plan, request.user, uid)
    if file_format not in (*DOWNLOADS, "json", "svg"):
        raise Http404
    with read_snapshot():
        report = PlanReport(PlanStudy(request.user, found), rounded=file_format == "pdf").build()
        report = PlanCaveats.of_utility(request.user, found.utility).leading(report)
    if file_format == "svg":
        return svg_response(request, report.body.chart)
    renderer, name = RENDERERS[file_format], slugify(found.name.replace("/", "-"))
    return attachment(renderer(report), renderer.content_type, f"replacement-{name}-{report.made}.{file_format}")


@transaction.atomic
def new(request: Request) -> HttpResponse:
    utility = utility_of(request)
    form = _plan_form(request, Plan(utility=utility), utility)
    return create_record(request, form, FORM, title="New replacement plan", utility=utility)


@transaction.atomic
def edit(request: Request, uid: UUID) -> HttpResponse:
    found = get_locked_for_edit(Plan, request.user, uid)
    form = _plan_form(request, found, found.utility)
    return update_record(request, found, form, FORM, title="Change replacement plan", utility=found.utility)


@transaction.atomic
def pin(request: Request, uid: UUID) -> HttpResponse:
    import numpy as np

    from planning.replacement.study import plan_years, unit_names
    from planning.risk.fleet import Fleet

    found = get_locked_for_edit(Plan, request.user, uid)
    fleet = Fleet(request.user, found.utility)
    units = {each["uid"]: each["label"] for each in unit_names(fleet, np.arange(fleet.ids.size))}
    form = PinForm(posted(request), found, units, plan_years(timezone.localdate()), request.GET.get("unit", ""))
    return update_record(request, found, form, FORM, title="Pin or exclude a unit", lead=found.name)


def _plan_form(request: Request, instance: Plan, utility: Organisation | None) -> PlanForm:
    form: Any = PlanForm(posted(request), instance=instance)
    if currency := utility and Parameters.of(utility, request.user).values.get("currency"):
        form.fields["budget"].label = f"Budget a year ({currency})"
    return form
