from typing import Any

from django.core.management import CommandError, CommandParser

from core.management.base import DatabaseCommand
from exchange.importing.undo import CannotUndoError, undo
from exchange.models import Import
from participants.models import User


class Command(DatabaseCommand):
    help = "List the imports, or undo one as a whole."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        actions.add_parser("list")
        actions.add_parser("undo").add_argument("id", help="as `imports list` shows it")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        jobs = Import.objects.select_related("utility").defer("survey", "options", "outcome")
        if action == "list":
            for job in jobs:
                self.stdout.write(
                    f"{job.uid}\t{job.started:%Y-%m-%d}\t{job.utility}\t{job.kind}\t{job.filename}\t{job.stage}"
                )
            return
        chosen = next((job for job in jobs if str(job.uid) == options["id"]), None)
        if chosen is None:
            raise CommandError("There is no import with this id. `imports list` shows them.")
        try:
            undo(chosen, User.operator())
        except CannotUndoError as error:
            raise CommandError(str(error)) from None
        self.stdout.write(f"Undid {chosen.filename}.")
