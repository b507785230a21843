"""The life report of an uploaded table. The file is not kept, so the page carries its own charts and downloads."""

from base64 import b64encode
from typing import Any

from django import forms
from django.http import HttpResponse
from django.views.decorators.http import require_http_methods

from core.views import form_page, posted
from participants.http import Request
from reports.forms import ConfidenceField
from reports.life.from_file import table_report
from reports.render import RENDERERS
from reports.result import Report
from reports.views.responses import shown_parts
from tabular.errors import FileError

MAX_MB = 10
DOWNLOADS = ("csv", "xlsx", "pdf", "json")


class TableForm(forms.Form):
    file = forms.FileField(help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_MB} MB.")
    confidence = ConfidenceField(label="Confidence (%)", required=False, initial=95)

    def report(self) -> Report | None:
        if not self.is_valid():
            return None
        file = self.cleaned_data["file"]
        try:
            if file.size > MAX_MB * 2**20:
                raise FileError(f"This file is larger than {MAX_MB} MB. The command “calc life” takes larger ones.")
            return table_report(file.read(), file.name, self.cleaned_data["confidence"])
        except FileError as error:
            self.add_error("file", forms.ValidationError(str(error).splitlines()))
            return None


@require_http_methods(["GET", "HEAD", "POST"])
def life_table(request: Request) -> HttpResponse:
    form = TableForm(posted(request), request.FILES or None, label_suffix="")
    result = form.report()
    return form_page(request, "life/table.html", form, **(_shown(result) if result else {}))


def _shown(result: Report) -> dict[str, Any]:
    from reports.render import figure

    parts = shown_parts(result)
    for part in parts:
        if chart := part["body"].chart:
            drawn = {size: figure.draw(chart, width, "svg") for size, width in figure.SIZES.items()}
            part["charts"] = {size: _embedded(svg, "image/svg+xml") for size, svg in drawn.items()}
    downloads = {each: _embedded(RENDERERS[each](result), RENDERERS[each].content_type) for each in DOWNLOADS}
    return {"report": result, "parts": parts, "downloads": downloads}


def _embedded(content: bytes, content_type: str) -> str:
    return f"data:{content_type.replace(' ', '')};base64,{b64encode(content).decode()}"
