"""Views that accept or override the colours that the oil proposes."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_http_methods, require_POST

from core.views import READ_ONLY, form_page, require
from core.wording import counted
from participants.http import Request
from participants.models import Organisation
from planning.oil.decisions import ProposalChangedError, decide, digest, routine_proposals
from planning.oil.forms import DecisionForm
from planning.oil.models import OilStanding
from planning.oil.report import SCREENING
from planning.oil.watch_list import PARTS, WatchList, WatchRow, standings_seen_by
from population.models import Unit
from records.exceptions import RefusedError

CHANGED = "Nothing was recorded, because the proposals have changed since you opened the page. Look at them again."


@require_http_methods(["GET", "HEAD", "POST"])
def decide_one(request: Request, uid: UUID) -> HttpResponse:
    """Accept or override the colour that one unit's oil proposes."""
    user = request.user
    if user.at_maker:
        raise Http404
    unit = get_object_or_404(Unit.objects.visible_to(user), uid=uid)
    require(user.can_edit(unit.utility_id), READ_ONLY)
    rows = WatchList(user, unit.utility, "all").rows([unit.pk])
    if not (rows and rows[0].standing and rows[0].standing.colour):
        messages.info(request, "This unit’s oil proposes no colour.")
        return redirect(unit)
    if request.method == "POST" and request.POST.getlist("row") != [rows[0].standing.proposal]:
        messages.error(request, CHANGED)
        return redirect(request.path)
    return _decision_page(request, rows, _list_url(request, unit.utility), bound=request.method == "POST")


@require_POST
def decide_many(request: Request, uid: UUID) -> HttpResponse:
    """Accept or override the ticked proposals, or accept all the routine ones."""
    user = request.user
    if user.at_maker:
        raise Http404
    utility = get_object_or_404(Organisation.objects.visible_to(user).utilities(), uid=uid)
    require(user.can_edit(utility.pk), READ_ONLY)
    standings = standings_seen_by(user, utility)
    back = _list_url(request, utility)
    if "every" in request.POST:
        proposals = routine_proposals(standings)
        problem = _record(request, proposals) if digest(proposals) == request.POST["every"] else CHANGED
    elif not (ticked := set(request.POST.getlist("row"))):
        problem = "Tick at least one unit."
    elif len(chosen := _ticked(standings, ticked)) < len(ticked):
        problem = CHANGED
    elif "accept" in request.POST:
        problem = _record(request, _proposals(chosen))
    else:
        rows = WatchList(user, utility, "all").rows([standing.pk for standing in chosen])
        return _decision_page(request, rows, back, bound="override" not in request.POST)
    if problem:
        messages.error(request, problem)
    return redirect(back)


def _ticked(standings: QuerySet[OilStanding], ticked: set[str]) -> list[OilStanding]:
    """Return the standings whose proposals are still those that were ticked."""
    try:
        samples = [UUID(proposal.partition(":")[0]) for proposal in ticked]
    except ValueError:
        raise BadRequest from None
    proposing = standings.filter(sample__uid__in=samples).exclude(colour=None).select_related("sample").order_by("pk")
    return [standing for standing in proposing if standing.proposal in ticked]


def _proposals(standings: Sequence[Any]) -> list[tuple[int, int, int]]:
    return [(standing.pk, standing.sample_id, standing.colour) for standing in standings]


def _decision_page(request: Request, rows: Sequence[WatchRow], back: str, *, bound: bool) -> HttpResponse:
    proposed = {row.standing.colour for row in rows}
    initial = {"colour": min(proposed)} if len(proposed) == 1 else {}
    form = DecisionForm(proposed, request.POST if bound else None, initial=initial)
    if form.is_valid():
        if not (problem := _record(request, _proposals([row.standing for row in rows]), **form.cleaned_data)):
            return redirect(back)
        form.add_error(None, problem)
    return form_page(request, "oil/decide.html", form, rows=rows, back=back, screening=SCREENING)


def _record(request: Request, proposals: Sequence[tuple[int, int, int]], **decision: Any) -> str:
    """Record the decisions and say so. Return why they could not be recorded, or an empty string."""
    try:
        made = decide(request.user, proposals, **decision)
    except ProposalChangedError:
        return CHANGED
    except RefusedError as refusal:
        problem: Any = refusal.errors[0]
        return f"Nothing was recorded. For {problem.record} of {problem.record.unit}: {problem.message}"
    messages.success(request, f"Recorded {counted(len(made), 'assessment')}.")
    return ""


def _list_url(request: Request, utility: Organisation) -> str:
    """Return the address of the part of the list from which the user came."""
    query = {}
    if request.GET.get("show") in PARTS:
        query["show"] = request.GET["show"]
    if request.user.sees_all:
        query["utility"] = str(utility.uid)
    return f"{reverse('oil_watch')}?{urlencode(query)}".removesuffix("?")
