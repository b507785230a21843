"""Save a file's rows through the normal write path: all or none of them, or only the valid ones."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from django.db import transaction

from core.write_lock import read_only
from exchange.importing.apply import Applier
from exchange.importing.match_units import Target, UnitMatcher
from exchange.importing.parse_rows import Line, Lines
from exchange.importing.row_errors import RowError, reasons
from exchange.importing.sheet import REFUSAL_HEADINGS
from exchange.importing.tuning import larger_sqlite_cache, prefer_indexes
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
class Outcome:
    lines: Lines
    saved: bool = False
    counts: Counter[tuple[type[Record], Action]] = field(default_factory=Counter)
    errors: list[RowError] = field(default_factory=list)
    warnings: list[RowError] = field(default_factory=list)
    # The first few changes to existing records, as examples.
    changes: list[Edit] = field(default_factory=list)

    @property
    def refused(self) -> int:
        return len({row_error.row for row_error in self.errors})

    @property
    def done(self) -> list[str]:
        return [
            f"{count:,} {NOUNS.get(model.__name__, model._meta.verbose_name)}{'s' * (count != 1)} {action}"
            for (model, action), count in self.counts.items()
        ]

    def refused_rows(self) -> Iterator[bytes]:
        """Return the refused rows as CSV, each with its reason. Once corrected, this file can be imported as it is."""
        table, why = self.lines.sheet.table, reasons(self.errors)
        places = [place for place, heading in enumerate(table.header) if heading not in REFUSAL_HEADINGS]
        columns = [table.rows.columns[place] for place in places]
        header: list[Any] = [*REFUSAL_HEADINGS, *(table.header[place] for place in places)]
        rows: Iterator[list[Any]] = (
            [number, why[number], *(column[index] for column in columns)]
            for index, number in enumerate(table.rows.numbers)
            if number in why
        )
        return write_csv(chain([header], rows))


def load(
    lines: Lines, job: Import, actor: User, *, dry_run: bool, skip_bad_rows: bool, progress: Callable[[int], object]
) -> Outcome:
    """Check the rows and save them. Checking goes on after an error, so that the user sees all errors at once."""
    groups, unfound = UnitMatcher(lines, job.utility).group()
    outcome = Outcome(lines, errors=[*lines.errors, *unfound], warnings=[*lines.warnings])
    whole: Any = read_only() if dry_run else transaction.atomic()
    with larger_sqlite_cache(len(lines)), whole:
        for chunk in groups.chunks(CHUNK):
            size = sum(map(len, chunk.values()))
            while refused := _attempt(
                chunk, outcome, job, actor, dry_run or bool(outcome.errors and not skip_bad_rows)
            ):
                chunk = {
                    target: kept
                    for target, some in chunk.items()
                    if (kept := [each for each in some if each.number not in refused])
                }
            progress(size)
        outcome.saved = not dry_run and (skip_bad_rows or not outcome.errors)
        if not dry_run:
            transaction.set_rollback(not outcome.saved)
    return outcome


@transaction.atomic
def _attempt(
    chunk: Mapping[Target, Sequence[Line]], outcome: Outcome, job: Import, actor: User, dry_run: bool
) -> set[int]:
    """Save the rows of some units. If any row is refused, save none, and return the refused rows' numbers."""
    prefer_indexes()
    applier, saved = Applier(outcome.lines, job.utility), Saved()
    dossiers = applier.apply(chunk)
    try:
        if not applier.errors:
            saved = save(actor, dossiers, source=job.filename, batch=job.uid, dry_run=dry_run)
    except RefusedError as refusal:
        applier.errors += (row_error for problem in refusal.errors for row_error in applier.placed(problem))
    outcome.errors += applier.errors
    if not applier.errors:
        pending = [Problem(unit, "serial", PENDING_NOTICE) for unit in saved.pending]
        outcome.counts += saved.counts
        outcome.warnings += [*applier.warnings, *(applier.placed(each)[0] for each in (*pending, *saved.warnings))]
        outcome.changes += [edit for edit in saved.edits if not edit.is_new][: EXAMPLES - len(outcome.changes)]
    transaction.set_rollback(dry_run or bool(applier.errors))
    return {row_error.row for row_error in applier.errors}
