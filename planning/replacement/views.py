"""Views that list, show, download and change replacement plans."""

from typing import Any
from urllib.parse import urlencode
from uuid import UUID

import numpy as np
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from core.snapshot import read_snapshot
from core.views import posted
from participants.http import Request
from participants.models import Organisation
from planning.caveats import PlanCaveats
from planning.condition.models import Parameters
from planning.owners import utility_of
from planning.replacement.forms import PinForm, PlanForm
from planning.replacement.models import Plan
from planning.replacement.years import plan_years
from planning.risk.unit_table import UnitTable
from records.versioned.views import create_record, get_locked_for_edit, get_visible, update_record
from reports.responses import DOWNLOADS, remembers_charts, report_response, shown_parts

FORM = "replacement/form.html"
# The page lists this many replacements. The downloads have them all.
MAX_LISTED = 300


@require_safe
def overview(request: Request) -> HttpResponse:
    user = request.user
    utility = utility_of(request)
    plans = Plan.objects.visible_to(user).select_related("utility").order_by("withdrawn", "utility__name", "name")
    if utility:
        plans = plans.filter(utility=utility)
    whose = urlencode({"utility": utility.uid} if utility and user.sees_all else {})
    context = {
        "title": "Replacement plans",
        "utility": utility,
        "plans": plans,
        "new": f"{reverse('replacement_new')}?{whose}" if user.enters_forms else "",
    }
    return render(request, "replacement/overview.html", context)


@require_safe
def detail(request: Request, uid: UUID) -> HttpResponse:
    # These load SciPy, which most pages do not need.
    from planning.replacement.report import PlanReport, limits
    from planning.replacement.study import PlanStudy

    user = request.user
    plan = get_visible(Plan, user, uid)
    with read_snapshot():
        study = PlanStudy(user, plan)
        report = PlanReport(study, rounded=True).build()
        caveats = PlanCaveats.of_utility(user, plan.utility)
    parts = shown_parts(report, f"{reverse('replacement_download', args=[uid, 'svg'])}?")
    for part in parts:
        rows = part["body"].table.rows
        part["lines"] = list(zip(part["table"]["rows"], rows[:MAX_LISTED], strict=False))
        part["unlisted"] = len(rows) - len(part["lines"])
    context = {
        "title": report.title,
        "plan": plan,
        "limits": limits(plan, study.costs.currency),
        "obstacle": study.obstacle,
        "report": report,
        "caveats": caveats,
        "parts": parts,
        "downloads": DOWNLOADS,
        "can_edit": user.can_edit(plan.utility_id),
        "history": plan.history_entries(plan.changes(user)),
    }
    return render(request, "replacement/plan.html", context)


@require_safe
@remembers_charts
def download(request: Request, uid: UUID, file_format: str) -> HttpResponse:
    # These load SciPy, which most pages do not need.
    from planning.replacement.report import PlanReport
    from planning.replacement.study import PlanStudy

    plan = get_visible(Plan, request.user, uid)
    with read_snapshot():
        report = PlanReport(PlanStudy(request.user, plan), rounded=file_format == "pdf").build()
        report = PlanCaveats.of_utility(request.user, plan.utility).leading(report)
    return report_response(request, report, file_format, name=f"replacement-{plan.name}-{report.made}")


@transaction.atomic
def new(request: Request) -> HttpResponse:
    utility = utility_of(request)
    form = _plan_form(request, Plan(utility=utility), utility)
    return create_record(request, form, FORM, title="New replacement plan", utility=utility)


@transaction.atomic
def edit(request: Request, uid: UUID) -> HttpResponse:
    plan = get_locked_for_edit(Plan, request.user, uid)
    form = _plan_form(request, plan, plan.utility)
    return update_record(request, plan, form, FORM, title="Change replacement plan", utility=plan.utility)


@transaction.atomic
def pin(request: Request, uid: UUID) -> HttpResponse:
    plan = get_locked_for_edit(Plan, request.user, uid)
    units = UnitTable(request.user, plan.utility)
    places = np.arange(units.ids.size)
    names = {uid: name.full for uid, name in zip(units.uids(places), units.names(places), strict=True)}
    form = PinForm(posted(request), plan, names, plan_years(timezone.localdate()), request.GET.get("unit", ""))
    return update_record(request, plan, form, FORM, title="Pin or exclude a unit", lead=plan.name)


def _plan_form(request: Request, instance: Plan, utility: Organisation | None) -> PlanForm:
    form: Any = PlanForm(posted(request), instance=instance)
    if currency := utility and Parameters.of(utility, request.user).values.get("currency"):
        form.fields["budget"].label = f"Budget a year ({currency})"
    return form
