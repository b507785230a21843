"""Fill in a Form 2 from the log entries that are that failure."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from outage_log.choices import Verdict
from outage_log.models.rule import WORDS
from outage_log.suggestions import suggested_items

LONGEST_DETAILS = 20_000
LONGEST_OUTAGE = 20_000


def form2_values(entries: Sequence[Any]) -> dict[str, Any]:
    """Return the Form 2 items that these entries give. There must be at least one."""
    entries = sorted(entries, key=lambda entry: (entry.began, entry.reference))
    first = entries[0]
    values: dict[str, Any] = {"locations": (), "causes": (), "disposition": None, "where_repaired": None}
    for entry in entries:
        for name, value in suggested_items(entry).items():
            values[name] = tuple(sorted({*values[name], *value})) if isinstance(value, tuple) else value
    values |= {
        "failure_date": first.start,
        "failure_time": first.start_time,
        "total_outage_days": _days_out(entries),
        "details": "\n\n".join(map(_in_words, entries))[:LONGEST_DETAILS].strip(),
    }
    if first.verdict == Verdict.DEFECT:
        # A defect has no outage, and the unit stays in service.
        values |= {"total_outage_days": None, "disposition": None, "where_repaired": None}
    return values


def _days_out(entries: Sequence[Any]) -> float | None:
    """Add up the time out. Overlaps count once, and the time between two trips does not count."""
    total = timedelta()
    reached = entries[0].began
    for entry in entries:
        if entry.ended is None:
            return None
        total += max(entry.ended - max(entry.began, reached), timedelta())
        reached = max(reached, entry.ended)
    return min(round(total / timedelta(1), 6), LONGEST_OUTAGE)


def _in_words(entry: Any) -> str:
    span = f"{entry.shown_start} to {entry.shown_end}" if entry.end else f"from {entry.shown_start}"
    lines = (f"{entry.layout[name].label}: {text}" for name in WORDS if (text := getattr(entry, name)))
    return "\n".join([f"Outage log {entry.reference}".strip() + f", {span}", *lines])
