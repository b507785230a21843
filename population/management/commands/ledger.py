from typing import Any

from django.core.management import CommandParser

from participants.commands import DatabaseCommand
from population.ledger import rebuild_ledger


class Command(DatabaseCommand):
    help = "Rebuild the service-year ledger from the records. Saving keeps it up to date, so this is only a repair."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["rebuild"])

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"Rebuilt the ledger of {rebuild_ledger():,} units.")
