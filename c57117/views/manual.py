"""The view that shows a page of the manual."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from c57117.manual import files, page


@require_safe
def manual(request: HttpRequest, name: str = "") -> HttpResponse:
    if name and name not in files():
        raise Http404
    return render(request, "manual.html", {"page": page(name), "is_contents": not name})
