"""The page for the life report of an uploaded table. The file is not kept, so charts and downloads are embedded."""

from base64 import b64encode
from typing import Any

from django.http import HttpResponse
from django.views.decorators.http import require_http_methods

from core.views import form_page, posted
from participants.http import Request
from reports.life.forms import LifeTableForm
from reports.render import RENDERERS
from reports.responses import FILE_FORMATS, shown_parts
from reports.result import Report


@require_http_methods(["GET", "HEAD", "POST"])
def life_table(request: Request) -> HttpResponse:
    form = LifeTableForm(posted(request), request.FILES or None, label_suffix="")
    result = form.report()
    return form_page(request, "life/table.html", form, **(_shown(result) if result else {}))


def _shown(result: Report) -> dict[str, Any]:
    from reports.render import figure  # Matplotlib is slow to load.

    parts = shown_parts(result)
    for part in parts:
        if chart := part["body"].chart:
            drawn = {size: figure.draw(chart, width, "svg") for size, width in figure.SIZES.items()}
            part["charts"] = {size: _embedded(svg, "image/svg+xml") for size, svg in drawn.items()}
    downloads = {name: _embedded(RENDERERS[name](result), RENDERERS[name].content_type) for name in FILE_FORMATS}
    return {"report": result, "parts": parts, "downloads": downloads}


def _embedded(content: bytes, content_type: str) -> str:
    return f"data:{content_type.replace(' ', '')};base64,{b64encode(content).decode()}"
