from typing import Any

from django.core.management import CommandError, CommandParser

from core.management.base import DatabaseCommand
from population.ledger_sync import rebuild_ledger, units_out_of_step


class Command(DatabaseCommand):
    help = "Check the stored service-year ledger against the records, or rebuild it from them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["check", "rebuild"])

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "rebuild":
            self.stdout.write(f"Rebuilt the ledger of {rebuild_ledger():,} units.")
            return
        wrong = 0
        for unit in units_out_of_step():
            self.stdout.write(f"{unit.utility}\t{unit}")
            wrong += 1
        if wrong:
            raise CommandError(f"Units whose ledger differs from their records: {wrong:,}. Run `ledger rebuild`.")
        self.stdout.write("The ledger agrees with the records.")
