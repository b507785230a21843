from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import transaction

from core.management.base import DatabaseCommand
from exchange.files import FILES, FileKind
from exchange.importing.headings import column_for, nearest_column
from exchange.importing.load import load
from exchange.importing.options import Options
from exchange.importing.parse_rows import read_lines
from exchange.importing.sheet import Sheet
from exchange.importing.summary import shortened, summarise
from exchange.importing.tuning import relaxed_gc
from exchange.models import Import, SavedMapping, Stage
from participants.commands import find_organisation
from participants.models import Kind, Organisation, User
from tabular import limits
from tabular.errors import FileError
from tabular.words import tidy

MAX_LINES = 40


class Command(DatabaseCommand):
    help = "Load population, failure or de-energization records from a CSV, TSV, XLSX, XLS or ODS file."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("kind", choices=list(FILES))
        add("file", type=Path)
        add("--org", required=True, metavar="NAME", help="the utility that owns the units")
        add("--dry-run", action="store_true", help="check the file and say what would change")
        add("--skip-bad-rows", action="store_true", help="load the good rows, in place of all or nothing")
        add("--refused", metavar="FILE", help="write the refused rows here, each with its reason")
        add("--map", action="append", default=[], metavar="HEADING=COLUMN", help="an empty COLUMN leaves it out")
        add("--set", action="append", default=[], metavar="COLUMN=VALUE", help="for every row that has none")
        add("--word", action="append", default=[], metavar="COLUMN:THEIRS=OURS", help="read one word as another")
        add("--blank", action="append", default=[], metavar="WORD", help="a word that means empty in this file")
        add("--date-order", choices=["dmy", "mdy"], help="how to read a date such as 03/04/1990")
        add("--decimal", choices=[".", ","], metavar=".|,", help="how to read a number such as 1,250")
        add("--unit", action="append", default=[], metavar="COLUMN=UNIT", help="such as mva=kVA or h_kv=V")
        add("--ids-by-station", action="store_true", help="every station has its own T1")
        add("--sheet", metavar="NAME")
        add("--header-row", type=int, metavar="N")
        add("--encoding", metavar="NAME", help="of a text file, such as cp1251")
        add("--mapping", metavar="NAME", help="start from this saved mapping")
        add("--save-mapping", metavar="NAME", help="save these options for next year's file")

    @relaxed_gc()
    def handle(self, *args: Any, file: Path, dry_run: bool, skip_bad_rows: bool, **given: Any) -> None:
        kind, utility = FILES[given["kind"]], find_organisation(given["org"], Kind.UTILITY)
        try:
            lines = read_lines(sheet := _read(kind, file, utility, given))
        except FileError as error:
            raise CommandError(f"{file.name}: {error}") from None
        options = replace(sheet.options, columns=sheet.matched())
        job = Import(
            utility=utility, kind=kind.name, filename=tidy(file.name), options=options.as_json(), stage=Stage.LOADED
        )
        whole: Any = nullcontext() if dry_run else transaction.atomic()
        with whole, self.progress("Checking" if dry_run else "Loading", len(lines)) as advance:
            outcome = load(lines, job, User.operator(), dry_run=dry_run, skip_bad_rows=skip_bad_rows, progress=advance)
            job.outcome = summary = summarise(outcome, utility)
            if given["refused"]:
                self.deliver(outcome.refused_rows(), given["refused"])
            if outcome.saved and outcome.counts:
                job.save()
            if outcome.saved and (name := given["save_mapping"]):
                saving = {"options": options.for_another_file()}
                SavedMapping.objects.update_or_create(utility=utility, kind=kind.name, name=name[:60], defaults=saving)
        warnings = [f"Warning: {line}" for line in summary["warnings"]]
        hints = [f'Perhaps add --word "{w["column"]}:{w["word"]}={w["near"]}"' for w in summary["words"] if w["near"]]
        for some in (summary["notes"], warnings, summary["faults"], hints):
            for line in shortened(some, MAX_LINES):
                self.tell(line)
        rows = summary["rows"]
        if outcome.errors and not skip_bad_rows:
            raise CommandError(
                f"Nothing was loaded: {outcome.refused:,} of the {rows:,} rows need mending. "
                "--skip-bad-rows loads the rest."
            )
        done = ", ".join(outcome.done) or "nothing changed"
        skipped = f"; {outcome.refused:,} refused" if outcome.errors else ""
        self.stdout.write(
            f"{'Dry run, nothing saved. ' * dry_run}Read {rows:,} row{'s' * (rows != 1)}: {done}{skipped}."
        )


def _read(kind: FileKind, file: Path, utility: Organisation, given: dict[str, Any]) -> Sheet:
    options = _options(kind, given)
    named = {tidy(heading).casefold(): heading for heading in options.columns}
    if name := given["mapping"]:
        saved = SavedMapping.objects.filter(utility=utility, kind=kind.name)
        if (mapping := saved.filter(name=name).first()) is None:
            raise CommandError(
                f"There is no {kind.name} mapping named “{name}”. "
                f"Saved: {', '.join(each.name for each in saved) or 'none'}."
            )
        options = options.over(mapping.options)
    try:
        sheet = Sheet.read(kind, _content(file), options, bulk=True)
    except OSError as error:
        raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
    if missing := named.keys() - {heading.casefold() for heading in sheet.table.header}:
        raise CommandError(
            f"--map: The file has no column “{named[min(missing)]}”. It has: {', '.join(sheet.table.header[:30])}."
        )
    return sheet


def _content(file: Path) -> bytes:
    limits.check_size(size := file.stat().st_size, bulk=True)
    with file.open("rb") as opened:
        # A pipe has no size. One byte past the limit is enough for the reader to refuse it.
        return opened.read(size if file.is_file() else limits.BULK_MB * limits.MB + 1)


def _options(kind: FileKind, given: dict[str, Any]) -> Options:
    def ours(flag: str, name: str) -> str:
        if found := column_for(kind, name):
            return found
        near = nearest_column(kind, name)
        raise CommandError(
            f"{flag}: A {kind.name} file has no column “{name}”." + (f" Did you mean {near}?" if near else "")
        )

    words: dict[str, dict[str, str]] = {}
    for theirs, text in _pairs("--word", given["word"]):
        name, _, word = theirs.partition(":")
        words.setdefault(ours("--word", name), {})[word] = text
    return Options(
        columns={heading: name and ours("--map", name) for heading, name in _pairs("--map", given["map"], last=True)},
        constants={ours("--set", name): text for name, text in _pairs("--set", given["set"])},
        words=words,
        units={ours("--unit", name): unit for name, unit in _pairs("--unit", given["unit"])},
        blanks=given["blank"],
        **{
            name: given[name] for name in ("sheet", "header_row", "encoding", "date_order", "decimal", "ids_by_station")
        },
    )


def _pairs(flag: str, texts: Sequence[str], *, last: bool = False) -> list[tuple[str, str]]:
    if bad := next((text for text in texts if "=" not in text), None):
        raise CommandError(f"{flag}: “{bad}” needs an = sign; see --help.")
    parts = (text.rpartition("=") if last else text.partition("=") for text in texts)
    return [(left.strip(), right.strip()) for left, _, right in parts]
