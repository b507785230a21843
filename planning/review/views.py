"""Views that show the fleet review and its charts."""

from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString
from django.views.decorators.http import require_safe

from core.snapshot import read_snapshot
from participants.http import Request
from participants.models import Organisation, User
from participants.remembering import remembered
from planning.owners import utility_of
from planning.review.review import SECTIONS, TITLE, fleet_review
from planning.review.section import Section, prints_table
from planning.review.sources import Sources
from reports.responses import CHART_SIZES, linked, remembers_charts, svg_response

# The formats that the review lays out in its own way.
REVIEW_DOWNLOADS = ("pdf", "xlsx")


@require_safe
def review(request: Request) -> HttpResponse:
    user = request.user
    utility = utility_of(request)
    if not utility:
        utilities = Organisation.objects.visible_to(user).utilities()
        return render(request, "review/utilities.html", {"title": TITLE, "utilities": utilities})
    content = remembered(("review", user.role), user, utility, lambda: _content(user, utility))
    return render(request, "review/review.html", {"title": TITLE, "content": content})


def _content(user: User, utility: Organisation) -> SafeString:
    """Render the review. It is remembered for other readers, so it is given no request."""
    # The request read the utility before the snapshot began, and a save may have come between.
    utility.refresh_from_db()
    report = fleet_review(user, utility)
    whose = Sources(user, utility).whose
    context = {
        "title": TITLE,
        "review": report,
        "sections": [(section, _shown_parts(section, whose)) for section in report.sections],
        "downloads": REVIEW_DOWNLOADS,
        "query": urlencode(whose),
    }
    return render_to_string("review/content.html", context)


def _shown_parts(section: Section, whose: dict[str, str]) -> list[dict[str, Any]]:
    records = section.report and reverse("report_records", args=[section.report])
    charts = reverse("review_chart", args=[section.key])
    return [
        {
            "body": part,
            "table": linked(part.table, part.table.rows, records, whose),
            "is_open": prints_table(part),
            "charts": {
                size: f"{charts}?{urlencode({**whose, 'part': part.key, 'size': size})}" for size in CHART_SIZES
            },
        }
        for part in section.parts
    ]


@require_safe
@remembers_charts
def chart(request: Request, key: str) -> HttpResponse:
    """Draw one chart. Only its own section is worked out."""
    utility = utility_of(request)
    if not utility or key not in SECTIONS:
        raise Http404
    with read_snapshot():
        section = SECTIONS[key](Sources(request.user, utility))
    return svg_response(request, {part.key: part.chart for part in section.parts}.get(request.GET.get("part", "")))
