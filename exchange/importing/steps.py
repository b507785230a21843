"""The steps of an uploaded import. Each runs in the background, and saves its result on the `Import`."""

import json
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from exchange.files import FILES
from exchange.importing import background
from exchange.importing.load import LoadResult, load
from exchange.importing.options import Options
from exchange.importing.parse_rows import read_lines
from exchange.importing.reconciling.plan import COMPLETE
from exchange.importing.row_errors import first_few
from exchange.importing.sheet import Sheet
from exchange.importing.stacking import stacked, table_name
from exchange.importing.suggestions import survey
from exchange.importing.summary import promise, summarise
from exchange.importing.undo import undo as take_back
from exchange.models import Import, SavedMapping, Stage
from participants.models import Change, Organisation, User
from tabular.errors import FileError
from tabular.words import tidy

Progress = Callable[[int, int], None]
# An import's sheets, each with its name.
Tables = list[tuple[str, Sheet]]

# The file in an import's folder that lists the names of its uploads, if there are several.
NAMES = "names.json"
UNANSWERED = "Nothing was loaded, because a question below has no answer yet."
SOME_REFUSED = "Nothing was loaded, because some rows are refused."
NO_LONGER_TRUE = (
    "Nothing was loaded, because your records have changed since that preview. This is the preview as it is now."
)


def upload(user: User, utility: Organisation, kind: str, files: Sequence[UploadedFile]) -> Import:
    names = [tidy(file.name or "")[-200:] or "a file" for file in files]
    job = Import(user=user, utility=utility, kind=kind, filename=first_few(names, 3), stage=Stage.MATCHING)
    job.folder.mkdir(mode=0o700, parents=True)
    for place, file in enumerate(files):
        with _upload_path(job, place).open("wb") as kept:
            kept.writelines(file.chunks())
    if len(files) > 1:
        (job.folder / NAMES).write_text(json.dumps(names))
    job.save()
    read(job, Options())
    return job


def read(job: Import, options: Options) -> bool:
    """Find the table and suggest its columns, using the latest saved mapping that fits."""

    def work(progress: Progress) -> None:
        mappings = list(SavedMapping.objects.filter(utility=job.utility, kind=job.kind))
        sheet = _sheet(job, options, [heading for mapping in mappings for heading in _used(mapping)])
        fitting = next((mapping for mapping in mappings if set(_used(mapping)) <= set(sheet.table.header)), None)
        if fitting:
            sheet = replace(sheet, options=options.over(fitting.options))
        # Store the sheet's name, so that changing the column mapping cannot select another table.
        pinned = replace(sheet.options, sheet=sheet.table.sheet or None, header_row=options.header_row)
        about = {"mapping": fitting and fitting.name, "files": _filenames(job)}
        _finish(job, Stage.MATCHING, options=pinned.as_json(), survey=survey(sheet) | about)

    return background.start(job, Stage.READING, work, options=options.as_json(), outcome={})


def check(job: Import, user: User, options: Options) -> bool:
    def work(progress: Progress) -> None:
        _finish(job, Stage.CHECKED, outcome=_preview(job, _tables(job, options), user, progress))

    return background.start(job, Stage.CHECKING, work, options=options.as_json())


def commit(job: Import, user: User, skip_bad_rows: bool, keep_unreadable: bool = False) -> bool:
    """Load the file as its preview promised. If that is no longer what would happen, preview it again."""
    keeping = keep_unreadable and "keeping" in job.outcome
    promised = job.outcome["keeping"] if keeping else job.outcome
    # The button that keeps text says how many rows it leaves out.
    skipping = skip_bad_rows or keeping

    def work(progress: Progress) -> None:
        tables = _tables(job, Options(**job.options))
        with transaction.atomic():
            chosen = _keeping(tables) if keeping else tables
            outcome = _run(
                job, chosen, user, progress, dry_run=False, skip_bad_rows=skipping, promised=promised.get("mark", "")
            )
            if outcome.saved:
                _write_refused(job, outcome)
                _finish(job, Stage.LOADED, outcome=summarise(outcome, job.utility))
                return
        fresh = _preview(job, tables, user, progress)
        if skipping or not outcome.errors:
            # A load sees its earlier chunks, which a preview does not. So its own figures are the ones to promise.
            (fresh.get("keeping", {}) if keeping else fresh).update(promise(outcome))
        error = SOME_REFUSED if promised["refused"] and not skipping else NO_LONGER_TRUE
        if outcome.reconciler.plan.open_doubts:
            error = UNANSWERED
        _finish(job, Stage.CHECKED, outcome=fresh, error=error)

    return background.start(job, Stage.LOADING, work)


def undo(job: Import, user: User) -> bool:
    def work(progress: Progress) -> None:
        units = Change.objects.filter(batch=job.uid).values("subject").distinct().count()
        take_back(job, user, lambda done: progress(done, units))

    return background.start(job, Stage.UNDOING, work)


def discard(job: Import) -> bool:
    deleted, _ = Import.objects.filter(pk=job.pk, stage__in=[Stage.MATCHING, Stage.CHECKED]).delete()
    if deleted:
        shutil.rmtree(job.folder, ignore_errors=True)
    return bool(deleted)


def _used(mapping: SavedMapping) -> list[str]:
    return Options(**mapping.options).headings


def _sheet(job: Import, options: Options, also_known: list[str] | None = None) -> Sheet:
    return Sheet.read(FILES[job.kind], _upload_path(job, 0).read_bytes(), options, also_known or (), can_ask=True)


def _upload_path(job: Import, place: int) -> Path:
    return job.folder / (f"upload-{place + 1}" if place else "upload")


def _filenames(job: Import) -> list[str]:
    path = job.folder / NAMES
    return json.loads(path.read_text()) if path.exists() else [job.filename]


def _tables(job: Import, options: Options) -> Tables:
    """Read the first file's sheet, its further sheets and the further files. Each has the same column choices."""
    filenames = _filenames(job)
    tables = [(table_name(filenames[0], options.sheet, len(filenames)), _sheet(job, options))]
    further = [(0, sheet) for sheet in options.more_sheets] + [(place, "") for place in range(1, len(filenames))]
    for place, sheet in further:
        name = table_name(filenames[place], sheet, len(filenames))
        anywhere = replace(options, sheet=sheet or None, header_row=None, encoding=None)
        with _naming(name):
            content = _upload_path(job, place).read_bytes()
            tables.append((name, Sheet.read(FILES[job.kind], content, anywhere, can_ask=True)))
    return tables


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Say which of several tables an error is about."""
    try:
        yield
    except FileError as error:
        raise FileError(f"{name}: {error}" if name else str(error)) from None


def _keeping(tables: Tables) -> Tables:
    return [(name, replace(sheet, options=replace(sheet.options, keep_unreadable=True))) for name, sheet in tables]


def _run(job: Import, tables: Tables, user: User, progress: Progress, **how: Any) -> LoadResult:
    parts = []
    for name, sheet in tables:
        with _naming(name if len(tables) > 1 else ""):
            parts.append((name, read_lines(sheet)))
    lines = stacked(parts)
    return load(lines, job, user, progress=lambda done: progress(done, len(lines)), **how)


def _preview(job: Import, tables: Tables, user: User, progress: Progress) -> dict[str, Any]:
    """Check the file. If rows are refused, check it again with unreadable cells kept as text.

    That second run is what its button promises. It also finds the questions that the refused rows would raise later.
    """
    strict = _run(job, tables, user, progress, dry_run=True, skip_bad_rows=False)
    _write_refused(job, strict)
    summary = summarise(strict, job.utility, _answer_above)
    if strict.errors:
        keeping = _run(job, _keeping(tables), user, progress, dry_run=True, skip_bad_rows=False)
        if keeping.refused < strict.refused:
            fuller = summarise(keeping, job.utility, _answer_above)
            summary |= {name: fuller[name] for name in ("warnings", "words", "changes", "headings", "first_rows")}
            summary |= {name: summary[name] | fuller[name] for name in ("questions", "question_rows")}
            summary |= {name: fuller[name] for name in ("typed", "typed_values", "register") if name in fuller}
            summary["keeping"] = promise(keeping)
    return summary


def _answer_above(question: str) -> str:
    if question == COMPLETE:
        return "If the file lists your whole fleet, go back to the columns and say so."
    return "See “Questions” above."


def _write_refused(job: Import, outcome: LoadResult) -> None:
    with (job.folder / "refused.csv").open("wb") as file:
        file.writelines(outcome.refused_rows())


def _finish(job: Import, stage: Stage, **fields: object) -> None:
    Import.objects.filter(pk=job.pk).update(stage=stage, **fields)
