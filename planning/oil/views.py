"""Views that show the watch list and its downloads."""

from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.snapshot import read_snapshot
from core.views import require
from participants.http import Request, asked_utility
from participants.models import Organisation
from planning.oil.decisions import digest, routine_proposals
from planning.oil.forms import WatchListForm
from planning.oil.report import SCREENING, oil_report
from planning.oil.watch_list import PARTS, UnitSearch, WatchList
from population.filters import UnitFilter
from population.models import Unit
from records.views import PAGE_SIZE
from reports.responses import FILE_FORMATS, report_response


def _asked_for(request: Request) -> WatchList:
    """Return the list that the URL asks for. The pool's staff see the first utility's by default."""
    user = request.user
    require(not user.at_maker, "Oil results belong to the utilities.")
    form = WatchListForm(request.GET)
    if not form.is_valid():
        raise BadRequest
    utility = asked_utility(request) or Organisation.objects.utilities().first()
    search = None
    if text := form.cleaned_data["q"]:
        search = UnitSearch(text, UnitFilter({"q": text}, Unit.objects.for_list(user), request=request).qs)
    return WatchList(user, utility, form.cleaned_data["show"] or "watch", search)


@require_safe
def watch(request: Request) -> HttpResponse:
    user = request.user
    with read_snapshot():
        watch_list = _asked_for(request)
        utility = watch_list.utility
        counts = watch_list.counts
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
            "search": watch_list.search.text if watch_list.search else "",
            "utility": utility,
            "utilities": Organisation.objects.visible_to(user).utilities() if user.sees_all else (),
            "can_edit": can_edit,
            "downloads": FILE_FORMATS,
            "screening": SCREENING,
        }
        if can_edit and watch_list.part == "undecided" and not watch_list.search:
            routine = routine_proposals(watch_list.standings)
            context |= {"routine": len(routine), "left": counts["undecided"] - len(routine), "every": digest(routine)}
    return render(request, "oil/watch.html", context)


@require_safe
def download(request: Request, file_format: str) -> HttpResponse:
    if file_format not in FILE_FORMATS:
        raise Http404
    with read_snapshot():
        asked = _asked_for(request)
        on_paper = file_format == "pdf"
        report = oil_report(asked.user, asked.utility, on_paper=on_paper, show=asked.part, search=asked.search)
    return report_response(request, report, file_format)
