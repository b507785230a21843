"""Summarise a check or an import as plain data, which is stored for its page to show later."""

import difflib
from collections import Counter
from collections.abc import Iterator
from typing import Any

from exchange.importing.load import Outcome
from exchange.importing.parse_rows import Lines
from exchange.importing.row_errors import grouped
from participants.models import Alias, Organisation
from population.identity import makers_of, near_name
from records.storage import Edit
from records.value_types import Choice, ValueType
from tabular.words import fold

MAX_LINES = 100
MAX_WORDS = 60
FIRST_ROWS = 5


def summarise(outcome: Outcome, utility: Organisation) -> dict[str, Any]:
    lines = outcome.lines
    columns = [lines.sheet.kind.columns[name] for name in {**lines.places, **lines.sheet.options.constants}]
    return {
        "rows": len(lines.sheet.table.rows),
        "refused": outcome.refused,
        "done": outcome.done,
        "faults": grouped(outcome.errors, MAX_LINES),
        "warnings": grouped(outcome.warnings, MAX_LINES),
        "notes": shortened([*lines.sheet.table.notes, *lines.sheet.not_loaded()]),
        "skipped": shortened(lines.sheet.skipped(), MAX_WORDS),
        "questions": lines.questions,
        "words": [*_unread_words(lines), *_makers_spellings(lines, utility)][:MAX_WORDS],
        "headings": [item.label for item in columns],
        "first_rows": [
            [line.number, *(_shown(item.value_type, line.values[item.name]) for item in columns)]
            for line in map(lines.line, lines.readable[:FIRST_ROWS])
        ],
        "changes": [line for edit in outcome.changes for line in _differences(edit)][:MAX_LINES],
    }


def shortened(lines: list[str], most: int = MAX_LINES) -> list[str]:
    return lines[:most] + ([f"… and {len(lines) - most:,} more."] if len(lines) > most else [])


def _shown(kind: ValueType, value: Any) -> str:
    return kind.show(kind.write(value))[:80]


def _unread_words(lines: Lines) -> Iterator[dict[str, Any]]:
    for (name, word), rows in lines.unread.most_common(MAX_WORDS):
        kind, near = lines.sheet.kind.columns[name].value_type, None
        if isinstance(kind, Choice):
            labels = {fold(label): label for label in kind.labels.values()}
            within = [key for key in labels if len(fold(word)) > 3 and (fold(word) in key or key in fold(word))]
            near = next(
                (labels[key] for key in (*difflib.get_close_matches(fold(word), labels, n=1, cutoff=0.7), *within)),
                None,
            )
        if len(word) <= 200 and word.isprintable():
            yield {"column": name, "word": word, "rows": rows, "near": near}


def _makers_spellings(lines: Lines, utility: Organisation) -> Iterator[dict[str, Any]]:
    """Yield new manufacturers whose names are close to one that the utility has, or to a commoner one in the file."""
    known = makers_of(utility.pk)
    settled = {*known, *Alias.objects.filter(maker__key__in=known).values_list("key", flat=True)}
    for name, rows in Counter(lines.values_of("manufacturer")).most_common(1000):
        if name and (key := fold(name)) not in settled:
            if near := near_name(key, known):
                yield {"column": "manufacturer", "word": name, "rows": rows, "near": known[near]}
            else:
                known[key] = name
                settled.add(key)


def _differences(edit: Edit) -> Iterator[list[str]]:
    record, after = edit.record, edit.record.snapshot()
    for item in record.layout:
        texts = [item.value_type.show(each.get(item.name, ""))[:80] for each in (edit.before, after)]
        if edit.before.get(item.name) != after.get(item.name):
            yield [str(getattr(record, "unit", record)), item.title, *texts]
