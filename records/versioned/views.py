"""The steps that views take to create, change, delete and restore a UtilityRecord.

A view that calls `get_locked_for_edit`, `create_record` or `update_record` must run in `transaction.atomic`.
"""

from typing import Any, TypeVar
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.forms import BaseForm
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from core.views import form_page, require
from participants.http import Request
from participants.models import Action, Organisation, User
from records.versioned.forms import UtilityRecordForm, VersionedForm
from records.versioned.models import UtilityRecord

Record = TypeVar("Record", bound=UtilityRecord)


def get_visible(model: type[Record], user: User, uid: UUID) -> Record:
    """Return the record, or raise Http404 if the user may not see it."""
    records: Any = model.objects.visible_to(user)
    return get_object_or_404(records.select_related("utility"), uid=uid)


def get_locked_for_edit(model: type[Record], user: User, uid: UUID) -> Record:
    """Check that the user may edit the record, lock its utility, and return the record as it is under the lock."""
    utility = get_visible(model, user, uid).utility
    require(user.can_edit(utility.pk), model.permission_denied_message)
    Organisation.objects.hold(utility)
    return get_visible(model, user, uid)


def is_stale_post(request: Request, record: UtilityRecord) -> bool:
    """Say whether a button was pressed on a page that showed another version of the record."""
    return request.POST.get("version") != str(record.version)


def create_record(request: Request, form: UtilityRecordForm, template: str, **context: Any) -> HttpResponse:
    """Show the form, or save its new record. A second submit of the same page saves nothing more."""
    user = request.user
    record = form.instance
    require(user.enters_forms, record.permission_denied_message)
    if user.is_admin:
        form.add_utility_field(user)
    if form.is_valid():
        require(user.can_edit(record.utility_id), record.permission_denied_message)
        Organisation.objects.hold(record.utility)
        record.uid = form.entry_uid(record.utility.uid)
        if type(record).objects.filter(uid=record.uid).exists():
            return redirect(record)
        if not _add_conflicts(form, record):
            record.save_edits(user, form.edits(), Action.CREATED)
            return redirect(record)
    return form_page(request, template, form, **context)


def update_record(
    request: Request, record: UtilityRecord, form: VersionedForm, template: str, back: Any = None, **context: Any
) -> HttpResponse:
    """Show the form, or save it and go to the page of `back`, which is the record by default.

    `record` comes from `get_locked_for_edit`. A stale page saves nothing. Its form is shown again with the user's
    edits, and the template also gets `stale` and `missed` for records/stale.html.
    """
    back = context["back"] = back or record
    if not form.is_valid():
        return form_page(request, template, form, **context)
    edits = form.edits()
    changed = [(typed, before) for typed, before in edits if typed.snapshot() != before]
    if not changed:
        return redirect(back)
    later = record.changes(request.user).filter(version__gt=form.cleaned_data["version"])
    missed = list(later.filter(record__in=[typed.uid for typed, _ in edits]))
    if form.is_stale(missed):
        context |= {"form": form.merged(missed), "stale": True, "missed": record.history_entries(missed)}
        return render(request, template, context, status=409)
    # If the form made an edited copy of the record itself, that copy must take the new version.
    record = next((typed for typed, _ in changed if isinstance(typed, UtilityRecord)), record)
    if _add_conflicts(form, record):
        return form_page(request, template, form, **context)
    record.save_edits(request.user, changed, Action.CHANGED)
    messages.success(request, "Saved.")
    return redirect(back)


@require_POST
@transaction.atomic
def set_deleted(request: Request, uid: UUID, *, model: type[UtilityRecord], deleted: bool) -> HttpResponse:
    """Delete or restore a record. This is a whole view: its route gives `model` and `deleted`."""
    record = get_locked_for_edit(model, request.user, uid)
    if record.withdrawn == deleted:
        return redirect(record)
    if is_stale_post(request, record):
        messages.error(
            request, f"Nothing was done: the {model.noun} changed after you opened it. Check it, then try again."
        )
    elif not deleted and (reason := record.restore_error()):
        messages.error(request, f"Not restored: {reason}")
    else:
        record.withdrawn = deleted
        record.save_edits(request.user, [(record, record.snapshot())], Action.WITHDRAWN if deleted else Action.RESTORED)
    return redirect(record)


def _add_conflicts(form: BaseForm, record: UtilityRecord) -> bool:
    """Add the record's conflicts to the form as errors, and say whether there were any."""
    conflicts = record.conflicts()
    for name, message in conflicts.items():
        form.add_error(name if name in form.fields else None, message)
    return bool(conflicts)
