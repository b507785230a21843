"""The steps of an uploaded import. Each runs in the background, and saves its result on the `Import`."""

import shutil
from collections.abc import Callable
from dataclasses import replace

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from exchange.files import FILES
from exchange.importing import background
from exchange.importing.load import load
from exchange.importing.options import Options
from exchange.importing.parse_rows import read_lines
from exchange.importing.sheet import Sheet
from exchange.importing.summary import summarise
from exchange.importing.undo import undo as take_back
from exchange.models import Import, SavedMapping, Stage
from participants.models import Change, Organisation, User
from tabular.words import tidy

Progress = Callable[[int, int], None]


def upload(user: User, utility: Organisation, kind: str, file: UploadedFile) -> Import:
    job = Import(
        user=user, utility=utility, kind=kind, filename=tidy(file.name or "")[-200:] or "a file", stage=Stage.MATCHING
    )
    job.folder.mkdir(mode=0o700, parents=True)
    with (job.folder / "upload").open("wb") as kept:
        kept.writelines(file.chunks())
    job.save()
    read(job, Options())
    return job


def read(job: Import, options: Options) -> bool:
    """Find the table and suggest its columns, using the latest saved mapping that fits."""

    def work(progress: Progress) -> None:
        mappings = list(SavedMapping.objects.filter(utility=job.utility, kind=job.kind))
        sheet = _sheet(job, options, [heading for each in mappings for heading in _used(each)])
        fitting = next((each for each in mappings if set(_used(each)) <= set(sheet.table.header)), None)
        if fitting:
            sheet = replace(sheet, options=options.over(fitting.options))
        # Store the sheet's name, so that changing the column mapping cannot select another table.
        pinned = replace(sheet.options, sheet=sheet.table.sheet or None, header_row=options.header_row)
        _finish(
            job, Stage.MATCHING, options=pinned.as_json(), survey=sheet.survey() | {"mapping": fitting and fitting.name}
        )

    return background.start(job, Stage.READING, work, options=options.as_json(), outcome={})


def check(job: Import, user: User, options: Options) -> bool:
    return background.start(
        job, Stage.CHECKING, lambda progress: _load(job, user, progress, dry_run=True), options=options.as_json()
    )


def commit(job: Import, user: User, skip_bad_rows: bool) -> bool:
    @transaction.atomic
    def work(progress: Progress) -> None:
        _load(job, user, progress, dry_run=False, skip_bad_rows=skip_bad_rows)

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
    return [heading for heading, name in mapping.options["columns"].items() if name]


def _sheet(job: Import, options: Options, also_known: list[str] | None = None) -> Sheet:
    return Sheet.read(FILES[job.kind], (job.folder / "upload").read_bytes(), options, also_known or ())


def _load(job: Import, user: User, progress: Progress, *, dry_run: bool, skip_bad_rows: bool = False) -> None:
    lines = read_lines(_sheet(job, Options(**job.options)))
    total = len(lines)
    outcome = load(
        lines, job, user, dry_run=dry_run, skip_bad_rows=skip_bad_rows, progress=lambda done: progress(done, total)
    )
    with (job.folder / "refused.csv").open("wb") as file:
        file.writelines(outcome.refused_rows())
    error = "" if dry_run or outcome.saved else "Nothing was loaded, because some rows are refused."
    _finish(job, Stage.LOADED if outcome.saved else Stage.CHECKED, outcome=summarise(outcome, job.utility), error=error)


def _finish(job: Import, stage: Stage, **fields: object) -> None:
    Import.objects.filter(pk=job.pk).update(stage=stage, **fields)
