from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import transaction
from django.template.defaultfilters import pluralize

from core.management.base import DatabaseCommand
from core.wording import counted
from exchange.files import FILES, FileKind
from exchange.importing.arguments import add_options, check_headings, check_options, options_from
from exchange.importing.lines import Lines
from exchange.importing.load import LoadResult, load
from exchange.importing.options import Options
from exchange.importing.parse_rows import read_lines
from exchange.importing.questions import question
from exchange.importing.reconciling.plan import COMPLETE, Doubt
from exchange.importing.reconciling.topics import TOPICS
from exchange.importing.row_errors import RowError, grouped, quoted
from exchange.importing.sheet import Sheet
from exchange.importing.stacking import stacked, table_name
from exchange.importing.suggestions import suggest_columns
from exchange.importing.summary import shortened, summarise
from exchange.importing.tuning import relaxed_gc
from exchange.models import Import, SavedMapping, Stage
from outage_log.earlier_units.adding import ROWS
from outage_log.earlier_units.offers import offers
from participants.commands import find_organisation
from participants.models import Kind, Organisation, User
from tabular import limits
from tabular.errors import FileError
from tabular.words import tidy
from tabular.workbooks.opening import is_workbook

MAX_LINES = 40


class Command(DatabaseCommand):
    help = "Load population, failure or de-energization records from a CSV, TSV, XLSX, XLS or ODS file."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("kind", choices=list(FILES))
        add("file", type=Path, nargs="+", help="several files are loaded as one")
        add("--org", required=True, metavar="NAME", help="the utility that owns the units")
        add("--dry-run", action="store_true", help="check the file and say what would change")
        add("--skip-bad-rows", action="store_true", help="load the good rows, in place of all or nothing")
        add("--refused", metavar="FILE", help="write the refused rows here, each with its reason")
        add_options(parser)
        add("--mapping", metavar="NAME", help="start from this saved mapping")
        add("--save-mapping", metavar="NAME", help="save these options for next year's file")

    @relaxed_gc()
    def handle(self, *args: Any, file: list[Path], dry_run: bool, skip_bad_rows: bool, **given: Any) -> None:
        kind = FILES[given["kind"]]
        utility = find_organisation(given["org"], Kind.UTILITY)
        lines = _read_all(kind, file, utility, given)
        sheet = lines.sheet
        options = replace(sheet.options, columns=sheet.matched)
        filename = tidy(", ".join(path.name for path in file))
        job = Import(utility=utility, kind=kind.name, filename=filename, options=options.as_json(), stage=Stage.LOADED)
        whole: Any = nullcontext() if dry_run else transaction.atomic()
        with whole, self.progress("Checking" if dry_run else "Loading", len(lines)) as advance:
            outcome = load(lines, job, User.operator(), dry_run=dry_run, skip_bad_rows=skip_bad_rows, progress=advance)
            job.outcome = summarise(outcome, utility)
            if given["refused"]:
                self.deliver(outcome.refused_rows(), given["refused"])
            if outcome.saved and (outcome.counts or outcome.reconciler.is_news):
                job.save()
            if outcome.saved and (name := given["save_mapping"]):
                saving = {"options": options.for_another_file()}
                SavedMapping.objects.update_or_create(utility=utility, kind=kind.name, name=name[:60], defaults=saving)
        self._explain(outcome, job.outcome)
        if given["save_mapping"] and not outcome.saved:
            self.tell("The mapping is not saved, because nothing was loaded.")
        rows = job.outcome["rows"]
        if doubts := outcome.reconciler.plan.open_doubts:
            raise CommandError(_unanswered(doubts))
        if outcome.errors and not skip_bad_rows:
            sentences = [
                f"Nothing was loaded: {outcome.refused:,} of the {rows:,} rows need mending.",
                "--skip-bad-rows loads the rest.",
            ]
            if lines.unread and not options.keep_unreadable:
                sentences.append("--keep-unreadable loads a row without its unreadable cells, and keeps their text.")
            raise CommandError(" ".join(sentences))
        if (missed := job.outcome["missed"]) and not kind.has_units:
            self.tell(f"Warning: {missed:,} of the rows that are left out may be forced outages of transformers.")
        if outcome.saved and kind.name in ROWS and (offered := offers(User.operator(), utility)):
            self.tell(f"An earlier unit is offered at {counted(len(offered), 'position')}. See `earlier list`.")
        results = [", ".join(outcome.done) or "nothing changed"]
        if outcome.errors:
            results.append(f"{outcome.refused:,} refused")
        if lines.set_aside:
            results.append(f"{len(lines.set_aside):,} set aside")
        if kept := len(outcome.kept):
            results.append(f"{kept:,} cell{pluralize(kept)} kept as text")
        if register := job.outcome.get("register"):
            counts = ", ".join(f"{group['count']:,} {group['name']}" for group in register["groups"])
            self.stdout.write(f"Complete on {register['date']}: {counts}.")
        opening = "Dry run, nothing saved. " if dry_run else ""
        self.stdout.write(f"{opening}Read {rows:,} row{pluralize(rows)}: {'; '.join(results)}.")

    def _explain(self, outcome: LoadResult, summary: dict[str, Any]) -> None:
        sheet = outcome.lines.sheet

        def remedy(name: str) -> str:
            if name == COMPLETE:
                return "If the file lists the whole fleet, add --complete DATE."
            return question(name, sheet.rules.columns).flag

        def described(label: str, errors: list[RowError]) -> list[str]:
            return [label + line for line in grouped(errors, MAX_LINES, remedy)]

        for line in (
            *shortened(summary["notes"], MAX_LINES),
            *described("Set aside: ", outcome.lines.set_aside),
            *described("Kept as text: ", outcome.kept),
            *described("Warning: ", outcome.warnings),
            *_typed_values(outcome),
            *_findings(outcome),
            *described("", outcome.errors),
            *shortened(list(_hints(sheet, summary["words"])), MAX_LINES),
        ):
            self.tell(line)


def _typed_values(outcome: LoadResult) -> Iterator[str]:
    for row, record, item, value in outcome.typed:
        what = f"{quoted(value)}, which a person typed as {item} of {record}"
        if outcome.lines.sheet.keeps_typed:
            yield f"Kept: Row {row} has a blank cell for {what}."
        else:
            yield f"Warning: Row {row}: A blank cell clears {what}. --keep-typed keeps it."


def _findings(outcome: LoadResult) -> Iterator[str]:
    reconciler = outcome.reconciler
    yield from shortened([f"Warning: {note}" for note in reconciler.notes], MAX_LINES)
    if reconciler.plan.open_doubts:
        return
    for group, findings in reconciler.findings(outcome.refused_numbers).items():
        yield from shortened([f"{group.title()}: {finding.name}. {finding.text}" for finding in findings], MAX_LINES)


def _unanswered(doubts: Sequence[Doubt]) -> str:
    lines = ["Nothing was loaded, because the register leaves something open."]
    for name, topic in TOPICS.items():
        if texts := [doubt.text for doubt in doubts if doubt.topic == name]:
            lines += [*shortened(texts, MAX_LINES), topic.flag]
    return "\n".join(lines)


def _hints(sheet: Sheet, words: list[dict[str, Any]]) -> Iterator[str]:
    if sheet.table.encodings:
        others = (f"{candidate.encoding} gives “{candidate.sample}”" for candidate in sheet.table.encodings)
        yield f"Choose with --encoding: {'; '.join(others)}."
    for heading, suggestion in suggest_columns(sheet).items():
        yield f'Perhaps add --map "{heading}={suggestion.name}"'
    for word in words:
        if meant := word.get("suggested") or word["near"]:
            yield f'Perhaps add --word "{word["column"]}:{word["word"]}={meant}"'


def _read_all(kind: FileKind, files: Sequence[Path], utility: Organisation, given: dict[str, Any]) -> Lines:
    """Read each file, or each named sheet of each workbook. An option must suit at least one of them."""
    typed = options_from(kind, given)
    options = _with_mapping(kind, typed, utility, given)
    parts = []
    for file in dict.fromkeys(files):
        try:
            content = _content(file)
            names = given["sheet"] if len(files) == 1 or is_workbook(content) else []
            for name in dict.fromkeys(names or [None]):
                sheet = Sheet.read(kind, content, replace(options, sheet=name), bulk=True)
                if len(files) == 1 and len(names) <= 1:
                    check_headings(typed, sheet)
                parts.append((table_name(file.name, name, len(files)), read_lines(sheet)))
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        except FileError as error:
            raise CommandError(f"{file.name}: {error}") from None
    lines = stacked(parts)
    check_headings(typed, lines.sheet)
    check_options(typed, lines)
    return lines


def _with_mapping(kind: FileKind, options: Options, utility: Organisation, given: dict[str, Any]) -> Options:
    if name := given["mapping"]:
        saved = SavedMapping.objects.filter(utility=utility, kind=kind.name)
        if (mapping := saved.filter(name=name).first()) is None:
            raise CommandError(
                f"There is no {kind.name} mapping named “{name}”. "
                f"Saved: {', '.join(mapping.name for mapping in saved) or 'none'}."
            )
        return options.over(mapping.options)
    return options


def _content(file: Path) -> bytes:
    limits.check_size(size := file.stat().st_size, bulk=True)
    with file.open("rb") as opened:
        # A pipe has no size. One byte past the limit is enough for the reader to refuse it.
        return opened.read(size if file.is_file() else limits.BULK_MB * limits.MB + 1)
