"""The `upgrade` command, which creates or migrates the database."""

from typing import Any

from core.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Set up the database, or bring it to this version. Every other command does that first, too."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write("The database is up to date.")
