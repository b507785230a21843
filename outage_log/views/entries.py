"""An entry's page and forms, and the verdicts that the review queue posts."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from core.views import READ_ONLY, require
from failures.models import Failure
from outage_log import triage
from outage_log.choices import Verdict
from outage_log.filters import LogFilter
from outage_log.models import LoggedOutage
from outage_log.rows import rows_of
from participants.history import history_entries
from participants.http import Request
from participants.models import Change
from population.counting import clock
from population.kept_cells import cells_of
from population.views.generic import RecordCreateView, RecordUpdateView
from records.display import shown_groups
from records.exceptions import RefusedError
from records.items import Layout

# The form leaves out the review, which has its own buttons.
FORM = Layout(LoggedOutage.layout.groups[:-1])
MAX_OFFERED = 5
MAX_WARNINGS = 5
VERDICTS = {"unreviewed": None} | {str(verdict.value): verdict for verdict in Verdict}


class EntryCreateView(RecordCreateView):
    title = "Add to the outage log"

    def get_layouts(self) -> Sequence[Layout]:
        return [FORM]

    def edit_dossier(self, form: Any, new_uid: UUID) -> Any:
        dossier = self.open_dossier()
        return dossier, dossier.add(LoggedOutage, form.values(FORM), new_uid)


class EntryUpdateView(RecordUpdateView):
    def get_layouts(self) -> Sequence[Layout]:
        return [FORM]


@require_safe
def entry(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    logged = get_object_or_404(LoggedOutage.objects.for_list(user), uid=uid)
    reports = list(Failure.objects.visible_to(user).filter(unit=logged.unit_id))
    report = next((failure for failure in reports if str(failure.uid) == logged.form2), None)
    others = [
        failure
        for failure in reports
        if failure.failure_date and failure.reason and not failure.withdrawn and failure != report
    ]
    changes = Change.objects.visible_to(user).filter(subject=logged.unit.uid, record=uid).select_related("user")
    context = {
        "entry": logged,
        "unit": logged.unit,
        "row": rows_of([logged])[0],
        "report": report,
        "nearest": sorted(others, key=lambda failure: abs(clock.tick(failure.failure_date) - logged.at))[:MAX_OFFERED],
        "can_edit": user.can_edit(logged.unit.utility_id) and not logged.unit.withdrawn,
        "words": shown_groups(logged, True)[1][1],
        "kept_cells": cells_of([logged], user),
        "history": history_entries(changes),
    }
    return render(request, "outage_log/entry.html", context)


class NotDoneError(Exception):
    """The page asked for something that cannot be done."""


@require_POST
def give_verdict(request: Request) -> HttpResponse:
    """Give a verdict to the ticked entries, or to all that a search found. The queue's script asks for JSON."""
    require(request.user.enters_forms, READ_ONLY)
    posted = request.POST
    scripted = request.headers.get("Accept") == "application/json"
    back = f"{reverse('loggedoutages')}?{QueryDict(posted.get('query', '')).urlencode()}"
    try:
        entries, seen = _chosen(request)
        join = _report(request)
        if join is None and posted.get("verdict") not in VERDICTS:
            raise NotDoneError("Choose a verdict.")
        verdict = join.reason if join else VERDICTS[posted["verdict"]]
        if "stay" in posted and seen:
            back = reverse("loggedoutage", args=[next(iter(seen))])
        done = triage.give_verdict(request.user, entries, verdict, together="together" in posted, join=join, seen=seen)
    except (NotDoneError, RefusedError) as refusal:
        if scripted:
            return JsonResponse({"message": f"Not saved. {refusal}"}, status=400)
        messages.error(request, f"Not saved. {refusal}")
        return redirect(back)
    if scripted:
        label = Verdict(verdict).label if verdict else "Unreviewed"
        decided = list(entries.select_related("unit__manufacturer"))
        reports = {str(judged.uid): reverse("failure", args=[judged.form2]) for judged in decided if judged.is_reported}
        message = " ".join([str(done), *done.warnings[:MAX_WARNINGS]])
        warnings = {str(row.entry.uid): row.warning for row in rows_of(decided) if row.warning}
        return JsonResponse({"message": message, "label": label, "reports": reports, "warnings": warnings})
    messages.success(request, str(done))
    for warning in done.warnings[:MAX_WARNINGS]:
        messages.warning(request, warning)
    return redirect(back)


def _chosen(request: Request) -> tuple[QuerySet, dict[UUID, int | None]]:
    """Return the entries and, for ticked ones, the verdict that the page showed for each."""
    visible = LoggedOutage.objects.visible_to(request.user).live()
    if count := request.POST.get("all"):
        filters = LogFilter(QueryDict(request.POST.get("query", "")), visible, request=request)
        if not filters.is_valid() or str(filters.qs.count()) != count:
            raise NotDoneError("The search now finds other entries than your page showed. Look at them first.")
        return filters.qs, {}
    try:
        ticks = (tick.partition(":") for tick in request.POST.getlist("entry"))
        seen = {UUID(uid): int(verdict) if verdict else None for uid, _, verdict in ticks}
    except ValueError:
        raise Http404 from None
    if not seen:
        raise NotDoneError("Tick at least one entry.")
    entries = visible.filter(uid__in=seen)
    if entries.count() != len(seen):
        raise Http404
    return entries, seen


def _report(request: Request) -> Failure | None:
    """Return the Form 2 that the entries are to join, if the page named one."""
    if "join" not in request.POST:
        return None
    try:
        uid = UUID(request.POST["join"])
    except ValueError:
        raise Http404 from None
    return get_object_or_404(Failure.objects.visible_to(request.user).live().exclude(reason=None), uid=uid)
