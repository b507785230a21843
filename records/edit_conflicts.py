"""After a save from a stale page: keep what was typed, without undoing what the other person changed."""

from uuid import UUID

from participants.history import HistoryEntry, history_entries
from participants.models import Change, User
from records.forms import ItemForm
from records.models import Record


def merged_form(form: ItemForm, current: Record, user: User, subject: UUID) -> tuple[ItemForm, list[HistoryEntry]]:
    """The form again, now based on the current version, and the changes that its page had missed."""
    changes = Change.objects.visible_to(user).filter(subject=subject, record=current.uid)
    missed = list(changes.filter(version__gt=form.cleaned_data["version"]).select_related("user"))
    # The newest entry comes first, so the oldest has the last word on how an item stood when the page was made.
    on_page = {name: change.before.get(name, "") for change in missed for name in change.before | change.after}
    typed, stored = form.written(), current.snapshot()
    untouched = {name: stored.get(name, "") for name, text in on_page.items() if typed.get(name) == text}
    again = ItemForm(
        form.layouts, None, written=typed | untouched, version=current.version, suggestions=form.suggestions
    )
    return again, history_entries(missed)
