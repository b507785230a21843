"""The import pages: upload, match columns, preview and commit. An import's page shows its current stage."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from core.views import READ_ONLY, posted, require
from exchange.importing import background, steps
from exchange.importing.answers_form import AnswersForm
from exchange.importing.columns_form import ColumnsForm
from exchange.importing.forms import SaveMappingForm, TableLocationForm, UploadForm
from exchange.importing.options import Options
from exchange.models import Import, SavedMapping, Stage
from failures.models import Failure
from outage_log.earlier_units.adding import ROWS
from outage_log.earlier_units.offers import offers
from outage_log.models import LoggedOutage
from participants.http import Request
from population.models import Unit
from records.views import refused

MOVED_ON = "This import has moved on since that page was shown."


def _find(request: Request, uid: UUID) -> Import:
    job = get_object_or_404(Import.objects.visible_to(request.user), uid=uid)
    require(request.user.can_edit(job.utility_id), READ_ONLY)
    return job


def _moved_on(request: Request, job: Import) -> HttpResponse:
    return refused(request, "Nothing was changed", MOVED_ON, job, status=409)


def imports(request: Request) -> HttpResponse:
    user = request.user
    require(user.enters_forms, READ_ONLY)
    form = UploadForm(user, *((request.POST, request.FILES) if request.method == "POST" else ()))
    # Once there is a register, no kind is a safe guess: a log loaded as a register would change its units.
    form.initial["kind"] = request.GET.get("kind", "" if Unit.objects.visible_to(user).exists() else "population")
    if form.is_valid():
        data = form.cleaned_data
        return redirect(steps.upload(user, user.organisation or data["utility"], data["kind"], data["file"]))
    jobs = Import.objects.visible_to(user).select_related("user", "utility").defer("survey", "options")
    context = {
        "form": form,
        "page": Paginator(jobs, 15).get_page(request.GET.get("page")),
        "mappings": SavedMapping.objects.visible_to(user).select_related("utility") if user.at_utility else (),
    }
    return render(request, "importing/imports.html", context, status=400 if form.errors else 200)


@require_safe
def status(request: Request, uid: UUID) -> HttpResponse:
    job = _find(request, uid)
    percent = background.percent_done(job) if job.is_working else 0
    if job.is_working:
        return render(request, "importing/progress.html", {"job": job, "percent": percent})
    if job.kind == Import.EARLIER:
        return render(request, "earlier_units/addition.html", {"job": job})
    if job.stage == Stage.MATCHING:
        return _matching_page(
            request, job, ColumnsForm(job, None) if job.survey else None, TableLocationForm(job, None)
        )
    return _outcome_page(request, job, AnswersForm(job, None) if job.stage == Stage.CHECKED else None)


def _matching_page(request: Request, job: Import, form: ColumnsForm | None, where: TableLocationForm) -> HttpResponse:
    code = 400 if where.errors or (form and form.errors) else 200
    return render(request, "importing/matching.html", {"job": job, "form": form, "where": where}, status=code)


def _outcome_page(request: Request, job: Import, form: AnswersForm | None) -> HttpResponse:
    context = {
        "job": job,
        "outcome": job.outcome,
        "form": form,
        "lacks_failures": not Failure.objects.filter(unit__utility=job.utility).exists(),
        "unreviewed": LoggedOutage.objects.unreviewed().filter(unit__utility=job.utility).count(),
        "offered": len(offers(request.user, job.utility)) if job.stage == Stage.LOADED and job.kind in ROWS else 0,
        "lacks_window": job.kind == "population"
        and not job.utility.records_from
        and request.user.can_manage(job.utility),
        "save_form": SaveMappingForm(initial={"name": job.survey.get("mapping")}),
    }
    return render(request, "importing/outcome.html", context, status=400 if form and form.errors else 200)


def match(request: Request, uid: UUID) -> HttpResponse:
    job = _find(request, uid)
    if not job.is_draft:
        return _moved_on(request, job)
    rereading = "reread" in request.POST or not job.survey
    where = TableLocationForm(job, posted(request) if rereading else None)
    form = None
    if job.survey:
        form = ColumnsForm(job, None if rereading else posted(request))
    if where.is_valid():
        steps.read(job, where.options())
    elif form and form.is_valid():
        steps.check(job, request.user, form.options())
    else:
        return _matching_page(request, job, form, where)
    return redirect(job)


@require_POST
def answer(request: Request, uid: UUID) -> HttpResponse:
    job = _find(request, uid)
    if job.stage != Stage.CHECKED:
        return _moved_on(request, job)
    form = AnswersForm(job, request.POST)
    if not form.is_valid():
        return _outcome_page(request, job, form)
    steps.check(job, request.user, form.options())
    return redirect(job)


@require_POST
def commit(request: Request, uid: UUID) -> HttpResponse:
    job = _find(request, uid)
    if job.stage == Stage.CHECKED and request.POST.get("previewed") == job.preview_mark:
        form = AnswersForm(job, request.POST)
        if "answered" in request.POST and (not form.is_valid() or form.options() != form.before):
            messages.warning(request, "Nothing is loaded yet. Check the preview with your answers, and then load.")
            return answer(request, uid)
        steps.commit(job, request.user, "skip_bad_rows" in request.POST, "keep_unreadable" in request.POST)
    elif job.stage not in (Stage.LOADING, Stage.LOADED):
        return _moved_on(request, job)
    return redirect(job)


@require_POST
def undo(request: Request, uid: UUID) -> HttpResponse:
    job = _find(request, uid)
    if job.stage == Stage.LOADED:
        steps.undo(job, request.user)
        job.refresh_from_db()
        if job.error:
            return refused(request, "Not undone", job.error, job, status=409)
    elif job.stage not in (Stage.UNDOING, Stage.UNDONE):
        return _moved_on(request, job)
    return redirect(job)


@require_POST
def discard(request: Request, uid: UUID) -> HttpResponse:
    job = _find(request, uid)
    if not steps.discard(job):
        return _moved_on(request, job)
    messages.success(request, f"{job.filename} is discarded. Nothing was loaded from it.")
    return redirect("imports")


@require_safe
def refused_rows(request: Request, uid: UUID) -> FileResponse:
    path = _find(request, uid).folder / "refused.csv"
    if not path.exists():
        raise Http404
    return FileResponse(
        path.open("rb"), as_attachment=True, filename="refused-rows.csv", content_type="text/csv; charset=utf-8"
    )


@require_POST
def save_mapping(request: Request, uid: UUID) -> HttpResponse:
    job = _find(request, uid)
    form = SaveMappingForm(request.POST)
    if not form.is_valid() or not job.options.get("columns"):
        return refused(
            request, "Not saved", "Match the columns, and give the mapping a name of up to 60 characters.", job
        )
    identity = {"utility": job.utility, "kind": job.kind, "name": form.cleaned_data["name"]}
    SavedMapping.objects.update_or_create(**identity, defaults={"options": Options(**job.options).for_another_file()})
    messages.success(request, "The mapping is saved, and will be used for the next file with these headings.")
    return redirect(job)


@require_POST
def forget_mapping(request: Request, uid: UUID) -> HttpResponse:
    mapping = get_object_or_404(SavedMapping.objects.visible_to(request.user), uid=uid)
    require(request.user.can_edit(mapping.utility_id), READ_ONLY)
    mapping.delete()
    messages.success(request, f"The mapping “{mapping.name}” is forgotten.")
    return redirect("imports")
