"""The `generate` command, which fills an empty database with a synthetic pool."""

from typing import Any

from django.core.management import CommandError, CommandParser

from c57117.demo.pool import generate
from core.management.base import DatabaseCommand
from exchange.importing.tuning import larger_sqlite_cache, relaxed_gc
from participants.models import Organisation, User


class Command(DatabaseCommand):
    help = "Fill an empty database with a synthetic pool. It makes no accounts."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--units", type=int, required=True, metavar="N")
        parser.add_argument("--seed", type=int, default=1, metavar="S")

    def handle(self, *args: Any, units: int, seed: int, **options: Any) -> None:
        if units < 1:
            raise CommandError("--units: Give 1 or more.")
        if Organisation.objects.exists() or User.objects.exists():
            raise CommandError("This database is not empty. Set C57117_HOME to a new folder for synthetic data.")
        with relaxed_gc(), larger_sqlite_cache(units), self.progress("Generating", units) as advance:
            generate(units, seed, advance)
        self.stdout.write(f"Generated a synthetic pool of {units:,} units.")
