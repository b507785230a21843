"""The pages for editions and returns."""

from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from core.views import require
from participants.http import Request
from participants.models import revise
from reports.editions.comparison import comparison_file
from reports.editions.forms import EditionForm, PoolNameForm, ReturnForm
from reports.editions.industry_comparison import industry_panel
from reports.editions.output import EXAMPLES, FORMATS, as_file, front_page, frozen_report
from reports.editions.publishing import Preview
from reports.editions.return_summary import summarise_return
from reports.editions.returns import is_pool, is_return_overdue, last_december, with_returns
from reports.models import Edition, Pool, Return
from reports.render import RENDERERS
from reports.responses import attachment, chart_response, shown_parts

STAFF_ONLY = "Only the pool’s analysts and admins publish editions."


def _in_a_pool() -> None:
    if not is_pool():
        raise Http404


def _find(request: Request, uid: UUID) -> Edition:
    return get_object_or_404(Edition.objects.visible_to(request.user), uid=uid)


def _examples(edition: Edition, *, charts: bool) -> list[dict[str, Any]]:
    examples = []
    for name in EXAMPLES:
        report = frozen_report(edition, name)
        chart_url = f"{reverse('edition_chart', args=[edition.uid, name])}?" if charts else ""
        examples.append({"report": report, "parts": shown_parts(report, chart_url)})
    return examples


@require_safe
def editions(request: Request) -> HttpResponse:
    _in_a_pool()
    visible = Edition.objects.visible_to(request.user).defer("tables", "contributions")
    name = Pool.current_name()
    name_form = PoolNameForm(initial={"name": name}) if request.user.is_admin else None
    return render(request, "editions/editions.html", {"editions": visible, "name_form": name_form, "pool_name": name})


@require_POST
def name_pool(request: Request) -> HttpResponse:
    _in_a_pool()
    require(request.user.is_admin, "Only an admin names the pool.")
    form = PoolNameForm(request.POST)
    if form.is_valid():
        Pool.rename(form.cleaned_data["name"])
        messages.success(request, "Saved. Editions that are already published keep the name that they have.")
    else:
        messages.error(request, f"Not saved. {form.errors['name'][0]!s}")
    return redirect("editions")


@require_safe
def edition(request: Request, uid: UUID) -> HttpResponse:
    edition = _find(request, uid)
    context = {
        "edition": edition,
        "front": front_page(edition),
        "examples": _examples(edition, charts=True),
        "industry": industry_panel(request.user, "example1", edition),
    }
    return render(request, "editions/edition.html", context)


@require_safe
def download(request: Request, uid: UUID, file_format: str) -> HttpResponse:
    edition = _find(request, uid)
    if file_format not in FORMATS:
        raise Http404
    name = f"edition-{edition.first}-to-{edition.last}.{file_format}"
    return attachment(as_file(edition, file_format), RENDERERS[file_format].content_type, name)


@require_safe
def comparison(request: Request, uid: UUID, file_format: str) -> HttpResponse:
    edition = _find(request, uid)
    if file_format not in FORMATS:
        raise Http404
    require(not request.user.sees_all, "A comparison is for a utility or a manufacturer.")
    name = f"comparison-{edition.first}-to-{edition.last}.{file_format}"
    return attachment(comparison_file(edition, request.user, file_format), RENDERERS[file_format].content_type, name)


@require_safe
def chart(request: Request, uid: UUID, name: str) -> HttpResponse:
    if name not in EXAMPLES:
        raise Http404
    return chart_response(request, frozen_report(_find(request, uid), name))


def preview(request: Request) -> HttpResponse:
    """Preview an edition with the URL's parameters. A POST publishes it, unless the parameters were edited."""
    _in_a_pool()
    require(request.user.sees_all, STAFF_ONLY)
    last = last_december().year
    form = EditionForm(request.GET or {"from": last - 9, "to": last, "confidence": 95})
    typed = {name: request.POST[name] for name in form.fields if name in request.POST}
    if "update" in request.POST or any(text != str(form.data.get(name, "")) for name, text in typed.items()):
        if "update" not in request.POST:
            messages.warning(request, "Not published yet. These are the tables for what you changed: check them first.")
        return redirect(f"{reverse('edition_new')}?{urlencode(typed)}")
    if not form.is_valid():
        return render(request, "editions/preview.html", {"form": form}, status=400)
    preview = form.preview()
    status = 200
    if request.method == "POST":
        status = 400
        problem = preview.obstacle
        if twin := preview.twin():
            return redirect(twin)
        if not problem and request.POST.get("digest") != preview.digest:
            status = 409
            problem = "The figures have changed since you previewed them. Check them again."
        elif not problem and preview.warnings and not request.POST.get("accept_exposure"):
            problem = "Read the warnings, and tick the box if you accept them."
        if not problem:
            messages.success(request, "Published. Every participant can now see this edition.")
            return redirect(preview.publish(request.user))
        messages.error(request, f"Not published. {problem}")
    context = {
        "form": form,
        "preview": preview,
        "twin": preview.twin(),
        "examples": _examples(preview.edition, charts=False),
    }
    if not preview.obstacle:
        context |= {"front": front_page(preview.edition), **_offers(form, preview)}
    return render(request, "editions/preview.html", context, status=status)


def _offers(form: EditionForm, preview: Preview) -> dict[str, Any]:
    """Return the addresses of the previews that take up the suggested bands, or withhold an exposing row."""
    given = {name: form.data.get(name, "") for name in form.fields}

    def withholding(rows: str) -> str:
        return reverse("edition_new", query=given | {"withhold": ", ".join(filter(None, (given["withhold"], rows)))})

    return {
        "exposures": [(exposure, withholding(exposure.to_withhold)) for exposure in preview.exposures],
        "merge_url": preview.suggestion and reverse("edition_new", query=given | {"merge": preview.suggestion.typed}),
    }


@require_POST
def withdraw(request: Request, uid: UUID) -> HttpResponse:
    edition = _find(request, uid)
    require(request.user.sees_all, STAFF_ONLY)
    Edition.objects.filter(pk=edition.pk).update(withdrawn=True)
    revise(None)
    messages.success(request, "Withdrawn. Participants no longer see this edition.")
    return redirect(edition)


@require_safe
def returns(request: Request) -> HttpResponse:
    """Show the pool's staff which returns are overdue. A utility's member is sent to that utility's page."""
    _in_a_pool()
    user = request.user
    if user.at_utility and user.organisation:
        return redirect("return", user.organisation.uid)
    require(user.sees_all, "Returns are between the utilities and the pool.")
    form = EditionForm(request.GET)
    due = form.cleaned_data["to"] if form.is_valid() else last_december()
    utilities = sorted(
        ((utility, is_return_overdue(utility, due)) for utility in with_returns(user)), key=lambda pair: not pair[1]
    )
    context = {"form": form, "due": due, "utilities": utilities}
    return render(request, "editions/returns.html", context, status=400 if form.errors else 200)


def confirm(request: Request, uid: UUID) -> HttpResponse:
    _in_a_pool()
    user = request.user
    utility = get_object_or_404(with_returns(user), uid=uid)
    due = last_december()
    if utility.through and due.is_before(utility.through):
        due = utility.through
    form = ReturnForm(utility, request.POST if request.method == "POST" else None, initial={"through": due})
    if form.is_bound:
        require(user.can_manage(utility), "A manager confirms that a utility’s records are complete.")
    if form.is_valid():
        due = form.cleaned_data["through"]
        if "update" not in request.POST:
            if request.POST.get("shown", str(due)) == str(due):
                form.save_as(user)
                messages.success(request, f"Confirmed through {due}.")
                return redirect("return", uid)
            messages.warning(request, f"Not confirmed yet. Check the year to {due} below, then confirm it.")
    context = {
        "utility": utility,
        "summary": summarise_return(user, utility, due),
        "form": form if user.can_manage(utility) else None,
        "returns": Return.objects.visible_to(user).filter(utility=utility).select_related("user"),
    }
    return render(request, "editions/return.html", context, status=400 if form.errors else 200)
