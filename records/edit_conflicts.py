"""After a save from a stale page: keep what was typed, without undoing what the other person changed."""

from uuid import UUID

from core.forms import edited_items
from participants.history import HistoryEntry, history_entries
from participants.models import Change, User
from records.forms import ItemForm
from records.models import Record


def merged_form(form: ItemForm, current: Record, user: User, subject: UUID) -> tuple[ItemForm, list[HistoryEntry]]:
    """Return a new form for the current version that keeps the user's edits, and the changes that the page missed."""
    changes = Change.objects.visible_to(user).filter(subject=subject, record=current.uid)
    missed = list(changes.filter(version__gt=form.cleaned_data["version"]).select_related("user"))
    typed = form.written()
    stored = current.full_snapshot()
    edited = edited_items(typed, stored, missed)
    written = {name: text if name in edited else stored.get(name, "") for name, text in typed.items()}
    again = ItemForm(form.layouts, None, written=written, version=current.version, suggestions=form.suggestions)
    return again, history_entries(missed)
