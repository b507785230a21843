from collections.abc import Iterable
from itertools import groupby

from django.db.models import QuerySet

from participants.history import HistoryEntry
from participants.models import Change, User
from planning.mechanisms.models import Row, Worksheet


def changes(user: User, worksheet: Worksheet) -> QuerySet[Change]:
    """To the worksheet and its rows, newest first."""
    return Change.objects.visible_to(user).filter(subject=worksheet.uid).select_related("user")


def entries(worksheet: Worksheet, some: Iterable[Change]) -> list[HistoryEntry]:
    """One for each save, however many rows it changed."""
    numbers = dict(worksheet.rows.values_list("uid", "number"))
    found = []
    for _, group in groupby(some, key=lambda change: change.version):
        saved = list(group)[::-1]
        number = numbers.get(saved[0].record)
        what, model = (f"row {number}", Row) if number else ("worksheet", Worksheet)
        differences = [
            (
                model.label(name) + (f", row {numbers[change.record]}" if len(saved) > 1 else ""),
                change.before.get(name, ""),
                change.after.get(name, ""),
            )
            for change in saved
            for name in model.entered
            if name in change.before | change.after
        ]
        found.append(HistoryEntry(saved[0], f"{len(saved)} rows" if len(saved) > 1 else what, differences))
    return found
