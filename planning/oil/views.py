"""The watch list, its downloads, and the pages that decide on proposed colours."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from core.views import READ_ONLY, form_page, require
from core.wording import counted
from participants.http import Request, asked_utility
from participants.models import Organisation
from planning.oil.decisions import ProposalChangedError, decide, digest, routine_proposals
from planning.oil.forms import DecisionForm, WatchListForm
from planning.oil.models import OilStanding
from planning.oil.report import SCREENING, oil_report
from planning.oil.watch_list import PARTS, WatchList, WatchRow, standings_seen_by
from population.filters import UnitFilter
from population.models import Unit
from records.exceptions import RefusedError
from records.views import PAGE_SIZE
from reports.render import RENDERERS
from reports.responses import attachment
from reports.selection import read_snapshot

DOWNLOADS = ("csv", "xlsx", "pdf", "json")
CHANGED = "Nothing was recorded, because the proposals have changed since you opened the page. Look at them again."


def _watch_list(request: Request) -> tuple[WatchList, str]:
    """Return the list that the URL asks for, and its search. The pool's staff see the first utility's by default."""
    user = request.user
    require(not user.at_maker, "Oil results belong to the utilities.")
    if not (form := WatchListForm(request.GET)).is_valid():
        raise BadRequest
    utility, search = asked_utility(request) or Organisation.objects.utilities().first(), form.cleaned_data["q"]
    found = UnitFilter({"q": search}, Unit.objects.for_list(user), request=request).qs if search else None
    return WatchList(user, utility, form.cleaned_data["show"] or "watch", found), search


@require_safe
def watch(request: Request) -> HttpResponse:
    user = request.user
    with read_snapshot():
        watch_list, search = _watch_list(request)
        utility, counts = watch_list.utility, watch_list.counts
        page = Paginator(watch_list.keys, PAGE_SIZE).get_page(request.GET.get("page"))
        rows = watch_list.rows(list(page))
        can_edit = bool(utility and user.can_edit(utility.pk))
        context = {
            "watch_list": watch_list,
            "counts": counts,
            "page": page,
            "rows": rows,
            "has_proposals": any(row.is_undecided for row in rows),
            "parts": [(name, label, counts[name]) for name, label in PARTS.items()],
            "search": search,
            "utility": utility,
            "utilities": Organisation.objects.visible_to(user).utilities() if user.sees_all else (),
            "can_edit": can_edit,
            "downloads": DOWNLOADS,
            "screening": SCREENING,
        }
        if can_edit and watch_list.part == "undecided" and not search:
            routine = routine_proposals(watch_list.standings)
            context |= {"routine": len(routine), "left": counts["undecided"] - len(routine), "every": digest(routine)}
    return render(request, "oil/watch.html", context)


@require_safe
def download(request: Request, file_format: str) -> HttpResponse:
    if file_format not in DOWNLOADS:
        raise Http404
    with read_snapshot():
        report = oil_report(*_watch_list(request), on_paper=file_format == "pdf")
    renderer = RENDERERS[file_format]
    return attachment(renderer(report), renderer.content_type, f"oil-{report.made}.{file_format}")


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
    standings, back = standings_seen_by(user, utility), _list_url(request, utility)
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
        rows = WatchList(user, utility, "all").rows([each.pk for each in chosen])
        return _decision_page(request, rows, back, bound="override" not in request.POST)
    if problem:
        messages.error(request, problem)
    return redirect(back)


def _ticked(standings: QuerySet[OilStanding], ticked: set[str]) -> list[OilStanding]:
    """Return the standings whose proposals are still those that were ticked."""
    try:
        samples = [UUID(each.partition(":")[0]) for each in ticked]
    except ValueError:
        raise BadRequest from None
    found = standings.filter(sample__uid__in=samples).exclude(colour=None).select_related("sample").order_by("pk")
    return [each for each in found if each.proposal in ticked]


def _proposals(standings: Sequence[Any]) -> list[tuple[int, int, int]]:
    return [(each.pk, each.sample_id, each.colour) for each in standings]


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
    kept = {"show": request.GET["show"]} if request.GET.get("show") in PARTS else {}
    kept |= {"utility": str(utility.uid)} if request.user.sees_all else {}
    return reverse("oil_watch") + (f"?{urlencode(kept)}" if kept else "")
