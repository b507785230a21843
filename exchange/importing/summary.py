"""Summarise a check or an import as plain data, which is stored for its page to show later."""

import difflib
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from exchange.importing.lines import Line, Lines
from exchange.importing.load import LoadResult
from exchange.importing.missed_rows import MissedRows
from exchange.importing.reconciling.plan import COMPLETE
from exchange.importing.reconciling.summary import summarise_register
from exchange.importing.row_errors import Remedy, grouped, shown_number
from participants.models import Alias, Organisation
from population.identity import makers_of, near_name
from records.extras import KEPT, OWN
from records.storage import Edit
from records.value_types import Choice
from records.vocabulary import suggested_choice
from tabular.words import fold, tidy

MAX_LINES = 100
MAX_SKIPPED = 60
MAX_WORDS = 300
MAX_TYPED = 500
FIRST_ROWS = 5


def summarise(outcome: LoadResult, utility: Organisation, remedy: Remedy | None = None) -> dict[str, Any]:
    """Release 0.1.0 stored only some of these keys, so a page must stand the lack of any that it did not."""
    lines = outcome.lines
    sheet = lines.sheet
    return {
        **promise(outcome),
        "rows": len(sheet.table.rows),
        "set_aside": len(lines.set_aside),
        "missed": sum(1 for _ in MissedRows(outcome, utility)),
        "faults": grouped(outcome.errors, MAX_LINES, remedy),
        "warnings": grouped(outcome.warnings, MAX_LINES, remedy),
        "kept_cells": grouped(outcome.kept, MAX_LINES, remedy),
        "set_aside_rows": grouped(lines.set_aside, MAX_LINES),
        "notes": shortened([*sheet.table.notes, *lines.notes, *sheet.not_loaded()]),
        "skipped": shortened(sheet.skipped(), MAX_SKIPPED),
        **_questions(outcome),
        "words": [*_unread_words(lines), *_makers_spellings(lines, utility)],
        **_first_rows(lines),
        "changes": [line for edit in outcome.changes for line in _differences(edit)][:MAX_LINES],
        "typed": len(outcome.typed),
        "typed_values": [[shown_number(row), *texts] for row, *texts in outcome.typed[:MAX_TYPED]],
        "typed_kept": sheet.keeps_typed,
        **summarise_register(outcome.reconciler, outcome.refused_numbers),
    }


def promise(outcome: LoadResult) -> dict[str, Any]:
    """Return what a preview promises, and the mark by which the load checks that it still holds."""
    return {"done": outcome.done, "refused": outcome.refused, "kept": len(outcome.kept), "mark": outcome.mark}


def shortened(lines: list[str], most: int = MAX_LINES) -> list[str]:
    return lines[:most] + ([f"… and {len(lines) - most:,} more."] if len(lines) > most else [])


def _questions(outcome: LoadResult) -> dict[str, Any]:
    """Return an example for each question, and the number of rows that it concerns."""
    examples: dict[str, str] = {}
    rows = defaultdict(set)
    every = (*outcome.errors, *outcome.kept, *outcome.warnings)
    for error in (error for error in every if error.question not in ("", COMPLETE)):
        examples.setdefault(error.question, tidy(error.value)[:60])
        rows[error.question].add(error.row)
    return {"questions": examples, "question_rows": {name: len(numbers) for name, numbers in rows.items()}}


def _first_rows(lines: Lines) -> dict[str, Any]:
    columns = lines.sheet.rules.columns
    first = [lines.line(index) for index in lines.readable[:FIRST_ROWS]]
    given = dict.fromkeys(
        [*(column.name for column in lines.columns), *(name for line in first for name in line.values)]
    )
    names = [name for name in given if name in columns or name.startswith(OWN)]

    def shown(line: Line, name: str) -> str:
        if name not in columns:
            return line.values.get(name, "")
        value_type = columns[name].value_type
        kept = line.values.get(KEPT + name)
        text = value_type.show_rounded(value_type.write(line.values.get(name)))
        return text or (f"“{kept}” (kept as text)" if kept else "")

    return {
        "headings": [columns[name].label if name in columns else name.removeprefix(OWN) for name in names],
        "first_rows": [[shown_number(line.number), *(shown(line, name)[:80] for name in names)] for line in first],
    }


def _unread_words(lines: Lines) -> Iterator[dict[str, Any]]:
    """Yield the commonest words. `suggested` follows from a word's meaning, and `near` only from its spelling."""
    for (name, word), rows in lines.unread.most_common(MAX_WORDS):
        kind = lines.sheet.rules.columns[name].value_type
        near = None
        suggested = None
        if len(word) > 200 or not word.isprintable():
            continue
        if isinstance(kind, Choice):
            labels = {fold(label): label for label in kind.labels.values()}
            if code := suggested_choice(lines.sheet.kind.name, kind, word):
                suggested = kind.labels[kind.mark(code)]
            else:
                near = next(map(labels.get, difflib.get_close_matches(fold(word), labels, n=1, cutoff=0.85)), None)
        yield {"column": name, "word": word, "rows": rows, "near": near, "suggested": suggested}


def _makers_spellings(lines: Lines, utility: Organisation) -> Iterator[dict[str, Any]]:
    """Yield new manufacturers whose names are close to one that the utility has, or to a commoner one in the file."""
    known = makers_of(utility.pk)
    settled = {*known, *Alias.objects.filter(maker__key__in=known).values_list("key", flat=True)}
    for name, rows in Counter(lines.values_of("manufacturer")).most_common(MAX_WORDS):
        if name and (key := fold(name)) not in settled:
            if near := near_name(key, known):
                yield {"column": "manufacturer", "word": name, "rows": rows, "near": known[near]}
            else:
                known[key] = name
                settled.add(key)


def _differences(edit: Edit) -> Iterator[list[str]]:
    record = edit.record
    after = edit.record.full_snapshot()
    texts = {name: (edit.before.get(name, ""), after.get(name, "")) for name in edit.before | after}
    for label, old, new in record.differences({name: pair for name, pair in texts.items() if pair[0] != pair[1]}):
        yield [str(getattr(record, "unit", record)), label, old[:80], new[:80]]
