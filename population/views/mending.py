"""The list of cells that were kept as text, and the page that mends one wording in all its rows."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from core.views import READ_ONLY, posted, require
from participants.http import Request
from participants.models import Organisation
from population.bulk_edit import Plan
from population.dossier import read_dossiers
from population.mending import all_cells, by_wording, cells_of_unit
from population.models import Unit
from population.views.bulk_edit import ValuesForm, preview_page
from population.views.records import OWNERS_ONLY
from records.items import Item
from records.views import PAGE_SIZE

MAX_LISTED = 100


class MendForm(ValuesForm):
    discard = forms.BooleanField(required=False, label="Drop the text, and count the cell as blank")

    def __init__(self, item: Item, data: Any) -> None:
        super().__init__([item], data)
        self.needed = item.required

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        name = next(iter(self.items))
        if not self.errors and bool(self.written()[name]) == data["discard"]:
            self.add_error(name, "Give a value." if self.needed else "Either give a value, or tick the box below.")
        return data


@require_safe
def wordings(request: Request) -> HttpResponse:
    user = request.user
    utility = None
    require(not user.at_maker, OWNERS_ONLY)
    if uid := request.GET.get("utility"):
        try:
            utility = get_object_or_404(Organisation.objects.visible_to(user).utilities(), uid=uid)
        except ValidationError:
            raise Http404 from None
    cells = all_cells(user, utility)
    page = Paginator(by_wording(cells), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "lines": [(some[0], len(some), any(cell.decides for cell in some)) for some in page],
        "cells": len(cells),
        "units_out": len({cell.unit_id for cell in cells if cell.decides}),
    }
    return render(request, "population/mend.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def mend_wording(request: Request, uid: UUID) -> HttpResponse:
    """The query string names one cell of this unit, by `record` and `item`. With `only`, other rows are left alone."""
    user = request.user
    asked = request.GET
    unit = get_object_or_404(Unit.objects.visible_to(user), uid=uid)
    require(user.can_edit(unit.utility_id), READ_ONLY)
    of_unit = cells_of_unit(read_dossiers([unit])[0], user)
    named = (kept for kept in of_unit if asked.get("record", str(kept.record.uid)) == str(kept.record.uid))
    cell = next((kept for kept in named if kept.item.name == asked.get("item")), None)
    if cell is None:
        messages.info(request, "That cell has been mended already.")
        return redirect("mend")
    model = type(cell.record)
    alike = [kept for kept in all_cells(user, unit.utility, model) if kept.wording == cell.wording]
    cells = [cell] if asked.get("only") else alike
    form = MendForm(cell.item, posted(request))

    def plan() -> Plan:
        rows = [(kept.unit_id, kept.record.uid) for kept in cells]
        return Plan(unit.utility, model, rows, form.given, f"Mended “{cell.short_text}”: {form.description}")

    context: dict[str, Any] = {
        "cell": cell,
        "count": len(cells),
        "alike": len(alike),
        "cells": cells[:MAX_LISTED],
        "decides": any(kept.decides for kept in cells),
    }
    return preview_page(request, "population/mend_wording.html", form, plan, **context)
