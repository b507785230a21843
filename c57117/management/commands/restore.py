"""The `restore` command, which loads a backup into an empty database."""

from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.db import DatabaseError

from c57117.backup.restore import restore
from core.management.base import PlainCommand
from population.models import Unit


class Command(PlainCommand):
    help = "Load a backup into an empty database, SQLite or PostgreSQL."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if settings.DEMO:
            raise CommandError("C57117_DEMO is set, and the demo's sign-ins are public. Unset it.")
        try:
            manifest = restore(file)
        except (OSError, DatabaseError) as error:
            raise CommandError(f"{file} was not restored: {getattr(error, 'strerror', None) or error}") from None
        self.stdout.write(f"Restored {Unit.objects.count():,} units from the backup of {manifest['made'][:10]}.")
