"""Views that add and change an FMEA worksheet and its rows."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from core.views import form_page, posted, require
from participants.http import Request
from participants.models import Action, Organisation
from planning.mechanisms.analysis import DETECTION, SEVERITY
from planning.mechanisms.forms import NewWorksheetForm, RowForm, ScoresForm, WorksheetForm
from planning.mechanisms.initial_rows import start
from planning.mechanisms.models import Row, Worksheet
from records.versioned.views import get_locked_for_edit, update_record
from reports.where import menu

FORM = "mechanisms/form.html"
# The scores page posts three fields for each row, and Django accepts at most 1,000 fields.
MAX_ROWS = 300


@transaction.atomic
def new(request: Request) -> HttpResponse:
    require(request.user.enters_forms, Worksheet.permission_denied_message)
    form = NewWorksheetForm(posted(request), request.user)
    if not form.is_valid():
        return form_page(request, FORM, form, title="New FMEA worksheet", filter_items=menu(request.user))
    sheet = form.typed(form.worksheet)
    sources = form.cleaned_data["sources"]
    Organisation.objects.hold(sheet.utility)
    sheet.uid = form.entry_uid(sheet.utility.uid)
    if not Worksheet.objects.filter(uid=sheet.uid).exists():
        rows = start(sheet, request.user, sources)
        if count := sum(row.left_out for row in rows):
            messages.info(request, f"Rows left out, since the nameplates rule out their equipment: {count}.")
    return redirect(sheet)


@transaction.atomic
def edit(request: Request, uid: UUID) -> HttpResponse:
    sheet = get_locked_for_edit(Worksheet, request.user, uid)
    form = WorksheetForm(posted(request), sheet, [sheet])
    return update_record(request, sheet, form, FORM, title="Change name or selection", filter_items=menu(request.user))


@transaction.atomic
def score(request: Request, uid: UUID) -> HttpResponse:
    sheet = get_locked_for_edit(Worksheet, request.user, uid)
    form = ScoresForm(posted(request), sheet, list(sheet.rows.all()))
    scales = {"Severity": SEVERITY, "Detection": DETECTION}
    return update_record(request, sheet, form, "mechanisms/scores.html", title="Score the rows", scales=scales)


@transaction.atomic
def new_row(request: Request, uid: UUID) -> HttpResponse:
    sheet = get_locked_for_edit(Worksheet, request.user, uid)
    blank = Row(worksheet=sheet, number=sheet.rows.count() + 1)
    form = RowForm(posted(request), sheet, [blank])
    if form.is_valid():
        row = form.typed(blank)
        row.uid = form.entry_uid(sheet.uid)
        if made := sheet.rows.filter(uid=row.uid).first():
            return redirect(made)
        if row.number <= MAX_ROWS:
            sheet.save_as(request.user, [(row, {})], Action.CREATED)
            return redirect(row)
        form.add_error(None, f"A worksheet holds {MAX_ROWS} rows. Reword one that is left out, or start another.")
    return form_page(request, FORM, form, title="Add a row", back=sheet)


@transaction.atomic
def edit_row(request: Request, uid: UUID) -> HttpResponse:
    asked = get_object_or_404(Row.objects.visible_to(request.user), uid=uid)
    sheet = get_locked_for_edit(Worksheet, request.user, asked.worksheet.uid)
    row = sheet.rows.get(uid=uid)
    form = RowForm(posted(request), sheet, [row])
    return update_record(request, sheet, form, FORM, back=row, title=str(row), source=row.origin)
