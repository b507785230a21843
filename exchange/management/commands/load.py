from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from exchange.faults import LoadError, grouped
from exchange.files import FILES
from exchange.lines import read_lines
from exchange.loading import Outcome, load
from participants.commands import DatabaseCommand, find_organisation
from participants.models import Kind, User
from tabular.errors import FileError
from tabular.reading import read_table

MOST_LINES = 40
NOUNS = {"Unit": "unit", "Failure": "report"}


class Command(DatabaseCommand):
    help = "Load population, failure or de-energization records from a CSV file, all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(FILES))
        parser.add_argument("file", type=Path)
        parser.add_argument("--org", required=True, metavar="NAME", help="the utility that owns the units")
        parser.add_argument("--dry-run", action="store_true", help="check the file and say what would change")
        parser.add_argument("--date-order", choices=["dmy", "mdy"], help="how to read a date such as 03/04/1990")

    def handle(self, *args: Any, file: Path, dry_run: bool, **options: Any) -> None:
        kind, utility = FILES[options["kind"]], find_organisation(options["org"], Kind.UTILITY)
        try:
            table = read_table(file.read_bytes(), lambda heading: kind.item_headed(heading) is not None)
            lines = read_lines(kind, table, options["date_order"])
            self.tell_some(lines.notes)
            with self.progress("Loading", len(lines.lines)) as advance:
                outcome = load(lines, utility, User.operator(), file.name, dry_run=dry_run, progress=advance)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        except FileError as error:
            raise CommandError(f"{file.name}: {error}") from None
        except LoadError as error:
            self.tell_some(grouped(error.faults))
            refused = len({fault.row for fault in error.faults})
            raise CommandError(
                f"Nothing was loaded: {refused:,} of the {len(table.rows):,} rows need mending."
            ) from None
        self.tell_some([f"Warning: {line}" for line in grouped(outcome.warnings)])
        self.stdout.write(f"{'Dry run, nothing saved. ' * dry_run}{in_words(outcome)}")

    def tell_some(self, lines: list[str]) -> None:
        for line in lines[:MOST_LINES]:
            self.tell(line)
        if len(lines) > MOST_LINES:
            self.tell(f"… and {len(lines) - MOST_LINES:,} more.")


def in_words(outcome: Outcome) -> str:
    parts = [
        f"{count:,} {NOUNS.get(model.__name__, model._meta.verbose_name)}{'s' * (count != 1)} {action}"
        for (model, action), count in outcome.counts.items()
    ]
    return f"Read {outcome.rows:,} row{'s' * (outcome.rows != 1)}: {', '.join(parts) or 'nothing changed'}."
