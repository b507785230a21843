"""Adding, changing, deleting and restoring a worksheet, and changing its rows."""

import uuid
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from core.views import form_page, posted, require
from participants.http import Request
from participants.models import Action, Change, Organisation
from planning.mechanisms import history
from planning.mechanisms.analysis import DETECTION, SEVERITY
from planning.mechanisms.forms import EntryForm, NewWorksheetForm, RowForm, ScoresForm, WorksheetForm
from planning.mechanisms.initial_rows import start
from planning.mechanisms.models import Entered, Row, Worksheet
from planning.mechanisms.views.read import find
from reports.where import menu

EDITORS_ONLY = "Only the utility’s engineers and managers change its FMEA worksheets."
FORM = "mechanisms/form.html"
# The page of scores has three fields for each row, and Django takes a thousand.
MAX_ROWS = 300


def _held(request: Request, uid: UUID) -> Worksheet:
    utility = find(request.user, uid).utility
    require(request.user.can_edit(utility.pk), EDITORS_ONLY)
    Organisation.objects.hold(utility)
    return find(request.user, uid)


@transaction.atomic
def new(request: Request) -> HttpResponse:
    require(request.user.enters_forms, EDITORS_ONLY)
    form = NewWorksheetForm(posted(request), request.user)
    if not form.is_valid():
        return form_page(request, FORM, form, title="New FMEA worksheet", filter_items=menu(request.user))
    sheet, sources = form.typed(form.worksheet), form.cleaned_data["sources"]
    Organisation.objects.hold(sheet.utility)
    # The same page, submitted again with the same entries, names the same worksheet.
    sheet.uid = uuid.uuid5(sheet.utility.uid, f"{form.cleaned_data['page']} {sheet.snapshot()} {sources}")
    if not Worksheet.objects.filter(uid=sheet.uid).exists():
        rows = start(sheet, request.user, sources)
        if count := sum(row.left_out for row in rows):
            messages.info(request, f"Rows left out, since the nameplates rule out their equipment: {count}.")
    return redirect(sheet)


@transaction.atomic
def edit(request: Request, uid: UUID) -> HttpResponse:
    sheet = _held(request, uid)
    form = WorksheetForm(posted(request), sheet, [sheet])
    return _change(request, form, FORM, sheet, title="Change name or selection", filter_items=menu(request.user))


@transaction.atomic
def score(request: Request, uid: UUID) -> HttpResponse:
    sheet = _held(request, uid)
    form = ScoresForm(posted(request), sheet, list(sheet.rows.all()))
    scales = {"Severity": SEVERITY, "Detection": DETECTION}
    return _change(request, form, "mechanisms/scores.html", sheet, title="Score the rows", scales=scales)


@transaction.atomic
def new_row(request: Request, uid: UUID) -> HttpResponse:
    sheet = _held(request, uid)
    blank = Row(worksheet=sheet, number=sheet.rows.count() + 1)
    form = RowForm(posted(request), sheet, [blank])
    if form.is_valid():
        row = form.typed(blank)
        row.uid = uuid.uuid5(sheet.uid, f"{form.cleaned_data['page']} {row.snapshot()}")
        if made := sheet.rows.filter(uid=row.uid).first():
            return redirect(made)
        if row.number <= MAX_ROWS:
            sheet.save_as(request.user, [(row, {})], Action.CREATED)
            return redirect(row)
        form.add_error(None, f"A worksheet holds {MAX_ROWS} rows. Reword one that is left out, or start another.")
    return form_page(request, FORM, form, title="Add a row", back=sheet)


@transaction.atomic
def edit_row(request: Request, uid: UUID) -> HttpResponse:
    sheet = _held(request, get_object_or_404(Row.objects.visible_to(request.user), uid=uid).worksheet.uid)
    row = sheet.rows.get(uid=uid)
    return _change(request, RowForm(posted(request), sheet, [row]), FORM, row, title=str(row), source=row.origin)


def _change(request: Request, form: EntryForm, template: str, back: Worksheet | Row, **context: Any) -> HttpResponse:
    """Save the form, unless one of its records has changed since its page was opened."""
    sheet, context = form.worksheet, {**context, "back": back}
    if not form.is_valid():
        return form_page(request, template, form, **context)
    edits = [(form.typed(record), record.snapshot()) for record in form.records]
    if not (edits := [(typed, before) for typed, before in edits if typed.snapshot() != before]):
        return redirect(back)
    since = history.changes(request.user, sheet).filter(version__gt=form.cleaned_data["version"])
    if missed := list(since.filter(record__in=[record.uid for record in form.records])):
        for record in form.records:
            _merge(form, record, missed)
        again = type(form)(None, sheet, form.records)
        return render(
            request, template, {**context, "form": again, "missed": history.entries(sheet, missed)}, status=409
        )
    # Where the worksheet itself is edited, its edited copy takes the new version.
    (edits[0][0] if isinstance(form, WorksheetForm) else sheet).save_as(request.user, edits, Action.CHANGED)
    messages.success(request, "Saved.")
    return redirect(back)


def _merge(form: EntryForm, record: Entered, missed: Iterable[Change]) -> None:
    """Give the record, unsaved, what was typed. Items that were left alone on the page keep their newer values."""
    typed, on_page = form.typed(record), record.snapshot()
    for change in (change for change in missed if change.record == record.uid):
        on_page |= {name: change.before.get(name, "") for name in change.before | change.after}
    entered = typed.snapshot()
    for item in form.items:
        if entered.get(item, "") != on_page.get(item, ""):
            setattr(record, item, getattr(typed, item))


@require_POST
@transaction.atomic
def set_deleted(request: Request, uid: UUID, *, deleted: bool) -> HttpResponse:
    sheet = _held(request, uid)
    if sheet.withdrawn == deleted:
        return redirect(sheet)
    if request.POST.get("version") != str(sheet.version):
        messages.error(request, "Nothing was done: the worksheet changed after you opened it. Check it, and try again.")
    else:
        sheet.withdrawn = deleted
        sheet.save_as(request.user, [(sheet, sheet.snapshot())], Action.WITHDRAWN if deleted else Action.RESTORED)
    return redirect(sheet)
