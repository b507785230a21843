"""Save a file's rows through the normal write path: all or none of them, or only the valid ones."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from django.db import transaction
from django.template.defaultfilters import pluralize

from core.table_statistics import analyze_on_commit
from core.write_lock import read_only
from exchange.importing.apply import Applier
from exchange.importing.lines import Line, Lines
from exchange.importing.match_units import Target, UnitMatcher
from exchange.importing.missed_rows import MissedRows
from exchange.importing.overlaps import settle_overlaps
from exchange.importing.reconciling.memory import Memory
from exchange.importing.reconciling.reconciler import Reconciler
from exchange.importing.row_errors import RowError, reasons, shown_number
from exchange.importing.sheet import REFUSAL_HEADINGS
from exchange.importing.tuning import larger_sqlite_cache, prefer_indexes
from exchange.importing.typed_values import TypedValue
from exchange.models import Import
from participants.models import Action, User
from population.identity import PENDING_NOTICE
from population.ledger_sync import CHUNK
from population.writing import Saved, save
from records.exceptions import Problem, RefusedError
from records.models import Record
from records.storage import Edit
from tabular.writing import write_csv

EXAMPLES = 20
NOUNS = {"Unit": "unit", "Failure": "report"}


@dataclass
class LoadResult:
    """What the load of a file did, or would do in a dry run."""

    lines: Lines
    reconciler: Reconciler
    saved: bool = False
    counts: Counter[tuple[type[Record], Action]] = field(default_factory=Counter)
    errors: list[RowError] = field(default_factory=list)
    warnings: list[RowError] = field(default_factory=list)
    # The cells that are kept as text.
    kept: list[RowError] = field(default_factory=list)
    # The values that a person typed, and whose cells are blank.
    typed: list[TypedValue] = field(default_factory=list)
    # Units that another utility holds. Only a load that is saved may tell of them: a preview leaves no trace.
    pending: list[RowError] = field(default_factory=list)
    # The first few changes to existing records, as examples, and a digest of them all.
    changes: list[Edit] = field(default_factory=list)
    digest: int = 0
    # What became of the earlier units whose time the file gave to known units. Only a saved load has this.
    gave_way: list[str] = field(default_factory=list)

    @property
    def refused(self) -> int:
        return len(self.refused_numbers)

    @property
    def refused_numbers(self) -> set[int]:
        return {row_error.row for row_error in self.errors}

    @property
    def done(self) -> list[str]:
        return [*self._counted, *self.gave_way]

    @property
    def _counted(self) -> list[str]:
        return [f"{count:,} {_noun(model, count)} {action}" for (model, action), count in self.counts.items()]

    @property
    def mark(self) -> str:
        """Two runs have the same mark if they create as much, make the same changes and leave out the same rows."""
        left_out = sorted({row_error.row for row_error in (*self.errors, *self.lines.set_aside)})
        return f"{_digest(sorted(self._counted), left_out, self.digest):x}"

    def refused_rows(self) -> Iterator[bytes]:
        """Return the rows that were refused or set aside, as CSV with reasons. Once corrected, it can be imported."""
        table = self.lines.sheet.table
        why = reasons([*self.errors, *self.lines.set_aside])
        places = [place for place, heading in enumerate(table.header) if heading not in REFUSAL_HEADINGS]
        columns = [table.rows.columns[place] for place in places]
        header: list[Any] = [*REFUSAL_HEADINGS, *(table.header[place] for place in places)]
        rows: Iterator[list[Any]] = (
            [shown_number(number), why[number], *(column[index] for column in columns)]
            for index, number in enumerate(table.rows.numbers)
            if number in why
        )
        return write_csv(chain([header], rows))


def load(
    lines: Lines,
    job: Import,
    actor: User,
    *,
    dry_run: bool,
    skip_bad_rows: bool,
    progress: Callable[[int], object],
    promised: str | None = None,
) -> LoadResult:
    """Check the rows and save them. Checking goes on after an error, so that the user sees all errors at once.

    `promised` is the mark of a preview. Nothing is saved if the outcome is now another.
    """
    matcher = UnitMatcher(lines, job.utility)
    memory = Memory(job.utility)
    memory.recall(lines, matcher)
    groups, unfound = matcher.group()
    reconciler = Reconciler(lines, matcher, groups, memory)
    outcome = LoadResult(lines, reconciler, errors=[*lines.errors, *unfound])
    outcome.warnings = [*matcher.warnings, *reconciler.advice]
    may_give_way = lines.sheet.kind.has_units and matcher.has_earlier_units
    previewing = dry_run
    # While a question is open, the rows are only checked.
    dry_run = dry_run or bool(reconciler.plan.open_doubts)
    whole: Any = read_only() if previewing else transaction.atomic()
    with larger_sqlite_cache(len(lines)), whole:
        for chunk in groups.chunks(CHUNK):
            size = sum(map(len, chunk.values()))
            reconciler.rewrite(chunk)
            while not _attempt(chunk, outcome, job, actor, dry_run or bool(outcome.errors and not skip_bad_rows)):
                chunk = _without_refused(chunk)
            progress(size)
        stopped = dry_run or bool(outcome.errors and not skip_bad_rows)
        for saved in reconciler.save_absent(outcome.refused_numbers, job, actor, stopped):
            _count(outcome, saved)
        outcome.saved = not dry_run and (skip_bad_rows or not outcome.errors) and promised in (None, outcome.mark)
        if outcome.saved:
            outcome.warnings += outcome.pending
            lines.sheet.rules.finish(outcome, job)
            if may_give_way:
                outcome.gave_way = settle_overlaps(job, actor)
            MissedRows(outcome, job.utility).remember(job)
            analyze_on_commit()
        if not previewing:
            transaction.set_rollback(not outcome.saved)
    return outcome


def _without_refused(chunk: Mapping[Target, Sequence[Line]]) -> dict[Target, list[Line]]:
    return {target: rest for target, some in chunk.items() if (rest := [line for line in some if not line.errors])}


@transaction.atomic
def _attempt(
    chunk: Mapping[Target, Sequence[Line]], outcome: LoadResult, job: Import, actor: User, dry_run: bool
) -> bool:
    """Save the rows of some units, and return True.

    If a row is refused, or one of its cells must be kept as text, mark that on its line, save none and return False.
    """
    prefer_indexes()
    applier = Applier(outcome.lines, job.utility, outcome.reconciler)
    saved = Saved()
    every = list(chain(*chunk.values()))
    sound = not any(line.errors for line in every)
    dossiers = applier.apply(chunk) if sound else []
    try:
        if sound := not any(line.errors for line in every):
            saved = save(actor, dossiers, source=job.filename, batch=job.uid, dry_run=dry_run)
    except RefusedError as refusal:
        applier.blame(refusal.errors)
        sound = False
    outcome.errors += (row_error for line in every for row_error in line.errors)
    if sound:
        _record(outcome, saved, applier, every)
    transaction.set_rollback(dry_run or not sound)
    return sound


def _record(outcome: LoadResult, saved: Saved, applier: Applier, lines: Sequence[Line]) -> None:
    _count(outcome, saved)
    outcome.typed += applier.typed.met
    outcome.kept += (cell for line in lines for cell in line.kept)
    outcome.warnings += (warning for line in lines for warning in line.warnings)
    outcome.warnings += applier.warnings
    outcome.warnings += (
        applier.placed(warning) for warning in saved.warnings if not outcome.reconciler.settles(warning)
    )
    outcome.pending += (applier.placed(Problem(unit, "serial", PENDING_NOTICE)) for unit in saved.pending)


def _count(outcome: LoadResult, saved: Saved) -> None:
    outcome.counts += saved.counts
    changes = [edit for edit in saved.edits if not edit.is_new]
    outcome.changes += changes[: EXAMPLES - len(outcome.changes)]
    for edit in changes:
        outcome.digest ^= _digest(
            edit.record.uid, *(sorted(snapshot.items()) for snapshot in (edit.before, edit.record.full_snapshot()))
        )


def _noun(model: type[Record], count: int) -> str:
    if noun := NOUNS.get(model.__name__):
        return noun + pluralize(count)
    return str(model._meta.verbose_name if count == 1 else model._meta.verbose_name_plural)


def _digest(*parts: object) -> int:
    return int.from_bytes(hashlib.blake2b(ascii(parts).encode(), digest_size=8).digest())
