"""Views for a unit's ageing page, its files and its records."""

import zlib
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import slugify
from django.views.decorators.http import require_http_methods, require_safe

from core.views import READ_ONLY, form_page, posted, require
from participants.history import history_entries
from participants.http import Request
from participants.models import Change
from planning.ageing.choices import Part
from planning.ageing.forms import SeedForm, UploadForm
from planning.ageing.hot_spot_upload import add_series
from planning.ageing.layouts import SERIES_EDIT
from planning.ageing.models import Readings, Series, Term
from planning.ageing.report import SECTIONS, unit_report
from planning.ageing.tables import AgeingUnitTable
from planning.ageing.unit_ageing import SEED, UnitAgeing, units_with_ageing_records
from population.models import Unit
from population.unit_names import name_of
from population.views.generic import RecordCreateView, RecordUpdateView
from records.exceptions import RefusedError
from records.items import Layout
from records.views import paged_table
from reports.responses import attachment, remembers_charts, report_response, shown_parts
from reports.result import printable
from tabular.errors import CellError, FileError

# The report has many tables, so it has no CSV file.
AGEING_DOWNLOADS = ("pdf", "xlsx", "json")


def get_unit_or_404(request: Request, uid: UUID) -> Unit:
    if request.user.at_maker:
        raise Http404
    units = Unit.objects.visible_to(request.user).select_related("utility", "manufacturer", "position__installation")
    return get_object_or_404(units, uid=uid)


@require_safe
def units(request: Request) -> HttpResponse:
    require(not request.user.at_maker, "Ageing is studied by a unit’s owner.")
    table = paged_table(request, AgeingUnitTable, units_with_ageing_records(request.user))
    return render(request, "ageing/units.html", {"table": table})


@require_safe
def page(request: Request, uid: UUID) -> HttpResponse:
    unit = get_unit_or_404(request, uid)
    form = SeedForm({"seed": request.GET.get("seed", SEED)}, label_suffix="")
    study = UnitAgeing(request.user, unit, form.chosen)
    parts = shown_parts(unit_report(study), f"{reverse('ageing_download', args=[uid, 'svg'])}?seed={study.seed}&")
    unit_name = name_of(unit, request.user)
    changes = Change.objects.visible_to(request.user).filter(subject=uid, record_type__startswith="ageing.")
    return form_page(
        request,
        "ageing/unit.html",
        form,
        title=f"Ageing of {unit_name}",
        unit_name=unit_name,
        unit=unit,
        study=study,
        can_edit=request.user.can_edit(unit.utility_id) and not unit.withdrawn,
        results={name: [part for part in parts if part["body"].key in keys] for name, keys in SECTIONS.items()},
        downloads=AGEING_DOWNLOADS if len(parts) > 1 else (),
        history=history_entries(changes.select_related("user")),
    )


@require_safe
@remembers_charts
def download(request: Request, uid: UUID, file_format: str) -> HttpResponse:
    unit = get_unit_or_404(request, uid)
    form = SeedForm(request.GET)
    if file_format not in (*AGEING_DOWNLOADS, "svg") or not form.is_valid():
        raise Http404
    report = unit_report(UnitAgeing(request.user, unit, form.chosen))
    return report_response(request, report, file_format, name=f"ageing-{slugify(str(unit))}")


@require_safe
def series_file(request: Request, uid: UUID) -> HttpResponse:
    series = get_object_or_404(Series.objects.visible_to(request.user), uid=uid)
    content = zlib.decompress(Readings.objects.values_list("file", flat=True).get(series=series))
    return attachment(content, "application/octet-stream", printable(series.name))


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: Request, uid: UUID) -> HttpResponse:
    unit = get_unit_or_404(request, uid)
    require(request.user.can_edit(unit.utility_id), READ_ONLY)
    last = Series.objects.visible_to(request.user).live().filter(unit=unit).order_by("pk").last()
    form = UploadForm(posted(request), request.FILES, {"paper": str(last.paper)} if last else None)
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            series = add_series(request.user, unit, file.name, file.read(), form.cleaned_data)
        except CellError as error:
            form.add_error("begins", str(error))
        except (FileError, RefusedError) as error:
            form.add_error("file", forms.ValidationError(str(error).splitlines()))
        else:
            messages.success(request, "Uploaded.")
            return redirect(series)
    unit_name = name_of(unit, request.user)
    return form_page(
        request, "ageing/upload.html", form, title="Upload a hot-spot series", unit=unit, unit_name=unit_name
    )


class AgeingCreateView(RecordCreateView):
    def get_unit(self) -> Unit:
        return get_unit_or_404(self.request, self.kwargs["uid"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"back": self.model(unit=self.unit)}


class TermCreateView(AgeingCreateView):
    def get_initial(self) -> dict[str, str]:
        terms = Term.objects.visible_to(self.request.user).live().filter(unit=self.unit)
        return {} if terms.filter(part=Part.DESIGN).exists() else {"part": str(Part.DESIGN)}


class SeriesUpdateView(RecordUpdateView):
    def get_layouts(self) -> list[Layout]:
        return [SERIES_EDIT]
