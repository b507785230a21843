"""Views that show the spares overview, a plan, its files, and the records that it counts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from core.digits import rate_text
from core.snapshot import read_snapshot
from core.wording import counted
from participants.http import Request
from participants.models import Organisation, User
from planning.caveats import PlanCaveats
from planning.owners import utility_of
from planning.spares import fleet, report_steps
from planning.spares.forms import TrialForm, YearsForm
from planning.spares.groups import GroupStudy, balances_of, shared_warnings
from planning.spares.models import Group
from planning.spares.plan import starts
from planning.spares.store import SPARES_DIFFER, Store
from population.counting import clock
from records.versioned.views import get_visible
from reports.drilldown import drill_down
from reports.responses import linked, remembers_charts, report_response, shown_parts, svg_response
from reports.views.read import records_page
from reports.warnings import ReportWarning

# A plan has many tables, so it has no CSV file.
PLAN_DOWNLOADS = ("pdf", "xlsx")
DELETED = ReportWarning("deleted", "This group has been deleted.")
TRIAL = ReportWarning("trial", "These are trial choices, not the saved plan.")


def _caveats(user: User, groups: Sequence[Group]) -> PlanCaveats:
    """Return the caveats of one utility's groups. A plan that rests on a table of the user's own has none."""
    if any(group.uses_fleet_model or not group.table for group in groups):
        return PlanCaveats.of_utility(user, groups[0].utility)
    return PlanCaveats()


def _without_disagreements(warnings: Sequence[ReportWarning]) -> list[ReportWarning]:
    """Leave out the warnings about typed stocks. A page shows each of those by itself, with its buttons."""
    return [warning for warning in warnings if warning.code != SPARES_DIFFER]


@require_safe
def overview(request: Request) -> HttpResponse:
    user = request.user
    utility = utility_of(request)
    groups = Group.objects.visible_to(user).select_related("utility")
    if not utility:
        live = list(groups.live())
        utilities = Organisation.objects.visible_to(user).utilities()
        choices = [(owner, [group for group in live if group.utility_id == owner.pk]) for owner in utilities]
        return render(request, "spares/utilities.html", {"title": "Spares", "utilities": choices})
    with read_snapshot():
        live = list(groups.live().filter(utility=utility))
        lines = balances_of(user, live)
        caveats = _caveats(user, live)
        warnings = _without_disagreements(shared_warnings(lines))
        uncounted = Store(user, utility).uncounted(live) if live else []
        ungrouped = fleet.count_ungrouped(user, utility, live)
        suggested = fleet.suggest_groups(user, utility, live) if user.can_edit(utility.pk) else []
    new = f"{reverse('spares_new')}?{urlencode({'utility': utility.uid} if user.sees_all else {})}"
    context = {
        "title": "Spares",
        "utility": utility,
        "caveats": caveats,
        "lines": lines,
        "needed": sum(line.needed or 0 for line in lines),
        "on_hand": sum(line.study.stock.on_hand for line in lines),
        "is_unsure": any(line.is_unsure for line in lines),
        "uncounted": uncounted,
        "can_edit": user.can_edit(utility.pk),
        "short": sum(line.short for line in lines),
        "unplanned": sum(line.needed is None for line in lines),
        "warnings": warnings,
        "ungrouped": ungrouped,
        "suggested": [(suggestion, f"{new}&{urlencode(suggestion.group.snapshot())}") for suggestion in suggested],
        "deleted": groups.filter(utility=utility, withdrawn=True),
        "new": user.can_edit(utility.pk) and new,
    }
    return render(request, "spares/overview.html", context)


def _group_with_trial(request: Request, uid: UUID) -> tuple[Group, TrialForm, dict[str, str]]:
    """Return the group with the URL's trial choices set, the form, and the choices that differ from the saved ones."""
    group = get_visible(Group, request.user, uid)
    trial = TrialForm(group, request.GET.dict())
    trial.apply_to(group)
    now = group.snapshot()
    return group, trial, {name: now.get(name, "") for name, text in trial.saved.items() if now.get(name, "") != text}


@require_safe
def plan(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    group, trial, tried = _group_with_trial(request, uid)
    with read_snapshot():
        study = GroupStudy(user, group)
        report = study.report()
        caveats = _caveats(user, [group])
    if study.kogan:
        select: Any = trial.fields["from_year"].widget
        select.choices = [("", f"Suggested: {study.kogan.suggestion.estimate.from_year}")] + [
            (year, f"{year}: {rate_text(span.rate)} from {counted(span.failures, 'failure')}")
            for year, span in starts(study.years).items()
        ]
    query = urlencode(tried)
    records = "" if group.table else reverse("spares_records", args=[uid])
    context = {
        "title": report.title,
        "group": group,
        "study": study,
        "balance": study.balance,
        "stock": study.stock,
        "report": replace(report, warnings=_without_disagreements(report.warnings)),
        "caveats": caveats,
        "parts": shown_parts(report, f"{reverse('spares_download', args=[uid, 'svg'])}?{query}&", records)[1:],
        "left_out": linked(report.left_out, report.left_out.rows, records),
        "trial": trial,
        "tried": tried,
        "query": query,
        "downloads": PLAN_DOWNLOADS,
        "can_edit": user.can_edit(group.utility_id),
        "history": group.history_entries(group.changes(user)),
    }
    return render(request, "spares/plan.html", context, status=400 if trial.errors else 200)


def _chart(request: Request, group: Group) -> HttpResponse:
    with read_snapshot():
        study = GroupStudy(request.user, group)
        if group.uses_fleet_model:
            return report_response(request, study.report(), "svg")
    return svg_response(request, report_steps.chart(study.kogan, request.GET.get("part", "0")) if study.kogan else None)


@require_safe
@remembers_charts
def download(request: Request, uid: UUID, file_format: str) -> HttpResponse:
    group, trial, tried = _group_with_trial(request, uid)
    if file_format not in (*PLAN_DOWNLOADS, "json", "svg"):
        raise Http404
    if trial.errors:
        return plan(request, uid)
    if file_format == "svg":
        return _chart(request, group)
    with read_snapshot():
        study = GroupStudy(request.user, group)
        report = study.report()
        if study.plan:
            # The page says this in its verdict.
            report = replace(report, body=replace(report.body, notes=[study.balance.in_words, *report.body.notes]))
        report = _caveats(request.user, [group]).leading(report)
    if group.withdrawn:
        report = replace(report, warnings=[DELETED, *report.warnings])
    elif tried:
        report = replace(report, warnings=[TRIAL, *report.warnings])
    return report_response(request, report, file_format, name=f"spares-{group.name}-{report.made}")


SOME_FAILURES = {
    "spares": (fleet.USES_A_SPARE, "Failures that used a spare"),
    "unclear": (fleet.UNCLEAR, "Failures that lack a disposition or a place of repair"),
}


@require_safe
def records(request: Request, uid: UUID) -> HttpResponse:
    group = get_visible(Group, request.user, uid)
    years = YearsForm(request.GET)
    if not years.is_valid():
        raise Http404
    since = years.cleaned_data["since"]
    until = years.cleaned_data["until"]
    start = (since or 0) * clock.YEAR
    end = (until + 1) * clock.YEAR if until else clock.FOREVER
    selection = fleet.select(request.user, group).within(start, end)
    labels = [f"{word} {year}" for word, year in (("From", since), ("To", until)) if year]
    if only := SOME_FAILURES.get(request.GET.get("only", "")):
        failures, label = only
        selection = fleet.only(selection, failures)
        labels.append(label)
    try:
        counted_records = drill_down(selection, request.GET.dict())
    except ValueError:
        raise Http404 from None
    counted_records = replace(counted_records, labels=[*counted_records.labels, *labels])
    return records_page(request, counted_records, group.name, group.get_absolute_url(), [("Group", group.ratings)])
