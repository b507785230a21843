"""Editing the ticked or filtered rows of a list together, and the record of such edits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import Truncator
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from core.views import READ_ONLY, posted, require
from participants.history import history_entries
from participants.http import Request
from participants.models import Change, Organisation
from population.bulk_edit import SOURCE, OutdatedError, Plan, carry_out, preview, undo
from population.filters import UnitFilter
from population.models import BulkEdit, Installation, Unit
from population.own_columns import columns_of
from population.registry import record_types
from population.undo import CannotUndoError
from population.views.records import OWNERS_ONLY
from records.extras import KEPT, OWN, heading_problem, own_item
from records.forms import ItemForm
from records.items import Group, Item, Layout
from records.value_types import Flag, YesOrNo
from records.views import PAGE_SIZE, refused
from tabular.words import tidy

# The browser waits for the edit, and other writers wait too.
MAX_ROWS = 10_000
# No two records share these.
UNIQUE = ("serial", "reference")


class ValuesForm(ItemForm):
    """The values that many rows are to get."""

    # The fingerprint of the preview that the user has accepted.
    accepted = forms.UUIDField(required=False)

    def __init__(self, items: Sequence[Item], data: Any) -> None:
        self.flags = [item.name for item in items if isinstance(item.value_type, Flag)]
        # A flag is asked as yes or no, since a box that is not ticked would not say which was meant.
        asked = (
            replace(item, required=False, value_type=YesOrNo() if item.name in self.flags else item.value_type)
            for item in items
        )
        super().__init__([Layout((Group("", tuple(asked)),))], data)

    @property
    def given(self) -> dict[str, Any]:
        values = self.values(self.layouts[0])
        return values | {name: bool(values[name]) for name in self.flags}

    @property
    def description(self) -> str:
        said = ((self.items[name], text) for name, text in self.written().items())
        return "; ".join(
            f"{item.label} set to “{Truncator(item.value_type.show(text)).chars(80)}”"
            if text
            else f"{item.label} emptied"
            for item, text in said
            if text or not item.specifies
        )


def preview_page(
    request: Request, template: str, form: ValuesForm, plan: Callable[[], Plan] | None, **context: Any
) -> HttpResponse:
    """Show the form, then its preview, then make the edit. With no `plan` there is nothing to edit."""
    status = 400 if form.errors else 200
    if form.is_valid():
        previewed = form.cleaned_data["accepted"]
        if previewed and (twin := BulkEdit.objects.visible_to(request.user).filter(uid=previewed).first()):
            return redirect(twin)
        if previewed and plan:
            try:
                done = carry_out(request.user, plan(), previewed)
            except OutdatedError:
                status = 409
            else:
                messages.success(request, f"{done.count:,} row{'s were' if done.count > 1 else ' was'} changed.")
                return redirect(done)
        if plan:
            context["outcome"] = preview(request.user, plan())
    return render(request, template, {"form": form, "outdated": status == 409, **context}, status=status)


@require_http_methods(["GET", "HEAD", "POST"])
def edit_rows(request: Request, kind: str) -> HttpResponse:
    """The query string holds the list's filters, any ticked rows as `row`, and each `item` to change."""
    require(request.user.enters_forms, READ_ONLY)
    model, route, title, rows = _chosen_rows(request, kind)
    unit, whose = ("pk", "utility") if model is Unit else ("unit", "unit__utility")
    chosen = list(rows.order_by("pk").values_list(unit, "uid", whose)[: MAX_ROWS + 1])
    utilities = {utility for *_, utility in chosen}
    problem = _why_not_editable(len(chosen), len(utilities))
    offered = _offered(request, model, min(utilities, default=None))
    form = ValuesForm(_chosen_items(request, offered), posted(request))

    def plan() -> Plan:
        utility = Organisation.objects.get(pk=min(utilities))
        return Plan(utility, model, [row[:2] for row in chosen], form.given, f"{title}: {form.description}")

    query = [(name, value) for name, values in request.GET.lists() for value in values if value]
    listed = request.GET.copy()
    for name in ("row", "item", "heading"):
        listed.pop(name, None)
    return preview_page(
        request,
        "population/bulk_edit_form.html",
        form,
        plan if form.items and not problem else None,
        title=title,
        count=len(chosen),
        ticked="row" in request.GET,
        problem=problem,
        offered=[(group, [item for item in items if item.name not in form.items]) for group, items in offered],
        query=[
            *(pair for pair in query if pair[0] not in ("item", "heading")),
            *(("item", name) for name, item in form.items.items() if not item.specifies),
        ],
        back=f"{reverse(route)}?{listed.urlencode()}",
    )


def _why_not_editable(rows: int, utilities: int) -> str:
    if not rows:
        return "No row is chosen."
    if rows > MAX_ROWS:
        return f"More than {MAX_ROWS:,} rows are chosen. Narrow the list with a filter, or load a file."
    if utilities > 1:
        return "These rows belong to several utilities. Choose one with the list’s Utility filter."
    return ""


def _chosen_rows(request: Request, kind: str) -> tuple[Any, str, str, QuerySet]:
    """The list's model, route and title, and the rows that the query string chooses."""
    lists: dict[str, tuple[Any, ...]] = {"units": (Unit, UnitFilter, "units", "Transformers")}
    for record_type in (listed for listed in record_types() if listed.list_template):
        lists[record_type.path] = (
            record_type.model,
            record_type.filter_class,
            record_type.list_route,
            record_type.title,
        )
    if kind not in lists:
        raise Http404
    model, filter_class, route, title = lists[kind]
    filters = filter_class(request.GET, model.objects.for_list(request.user), request=request)
    rows = filters.qs if filters.is_valid() else filters.queryset.none()
    if ticked := request.GET.getlist("row"):
        try:
            rows = rows.filter(uid__in=[UUID(uid) for uid in ticked])
        except ValueError:
            raise Http404 from None
    return model, route, title, rows


def _offered(request: Request, model: Any, utility: int | None) -> list[tuple[str, list[Item]]]:
    """The items that can be changed together, under their headings."""
    layouts = [model.layout, Installation.layout] if model is Unit else [model.layout]
    groups = [
        (group.title, [item for item in group.items if item.name not in UNIQUE])
        for layout in layouts
        for group in layout.groups
    ]
    return [
        ("Own columns", [own_item(column.heading) for column in columns_of(request.user, model, utility=utility)]),
        *groups,
    ]


def _chosen_items(request: Request, offered: Sequence[tuple[str, list[Item]]]) -> list[Item]:
    """The items that the query string names. `heading` starts a new own column."""
    known = {item.name.casefold(): item for _, items in offered for item in items}
    chosen = {}
    for name in map(tidy, (*request.GET.getlist("item"), OWN + tidy(request.GET.get("heading", "")))):
        if name.startswith(OWN) and not heading_problem(name.removeprefix(OWN)):
            known.setdefault(name.casefold(), own_item(name.removeprefix(OWN)))
        if item := known.get(name.casefold()):
            chosen[item.name] = item
    return list(chosen.values())


@require_safe
def bulk_edits(request: Request) -> HttpResponse:
    require(not request.user.at_maker, OWNERS_ONLY)
    edits = BulkEdit.objects.visible_to(request.user).select_related("user", "utility")
    page = Paginator(edits, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "population/bulk_edits.html", {"page": page})


@require_safe
def bulk_edit(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    edit = get_object_or_404(BulkEdit.objects.visible_to(user), uid=uid)
    changes = Change.objects.visible_to(user).filter(batch=uid, source=SOURCE).order_by("pk")
    page = Paginator(changes, PAGE_SIZE).get_page(request.GET.get("page"))
    units = Unit.objects.visible_to(user).select_related("manufacturer")
    by_uid = units.in_bulk([change.subject for change in page], field_name="uid")
    context = {
        "edit": edit,
        "page": page,
        "lines": [(by_uid.get(entry.change.subject), entry) for entry in history_entries(page)],
        "dropped_text": any(name.startswith(KEPT) for change in page for name in change.before),
        "can_edit": user.can_edit(edit.utility_id),
    }
    return render(request, "population/bulk_edit.html", context)


@require_POST
def undo_bulk_edit(request: Request, uid: UUID) -> HttpResponse:
    edit = get_object_or_404(BulkEdit.objects.visible_to(request.user), uid=uid)
    require(request.user.can_edit(edit.utility_id), READ_ONLY)
    try:
        undo(edit, request.user)
    except CannotUndoError as error:
        return refused(request, "Not undone", error, edit, 409)
    messages.success(request, "The edit was undone.")
    return redirect(edit)
