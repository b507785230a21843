"""Prepare the history of changes for display."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.apps import apps

from participants.models import Change

LABELS = {
    "records_from": "Failures recorded since",
    "records_to": "Failures recorded until",
    "shares_details": "Details shared with manufacturers",
    "is_active": "Active",
    "email": "E-mail address",
    "requires_totp": "Two-step sign-in required",
    "totp": "Two-step sign-in",
    "sso": "Single sign-on",
}


@dataclass(frozen=True)
class HistoryEntry:
    change: Change
    what: str
    # For each changed item: its label, old value and new value.
    differences: list[tuple[str, str, str]]


def history_entries(changes: Iterable[Change]) -> list[HistoryEntry]:
    return [_entry(change, apps.get_model(change.record_type)) for change in changes]


def _entry(change: Change, model: Any) -> HistoryEntry:
    texts = {name: (change.before.get(name, ""), change.after.get(name, "")) for name in change.before | change.after}
    if hasattr(model, "layout"):
        differences = model.differences(texts)
    else:
        differences = [(LABELS.get(name, name.replace("_", " ").capitalize()), *pair) for name, pair in texts.items()]
    return HistoryEntry(change, str(model._meta.verbose_name), differences)
