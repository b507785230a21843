"""The `backup` command, which writes an installation to one archive."""

import os
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from c57117.backup import series
from c57117.backup.archive import back_up
from c57117.backup.replacing import reason_to_keep
from c57117.backup.source import describe_database, require_data
from c57117.backup.status import note_backup
from core.management.base import DatabaseCommand
from population.models import Unit


class Command(DatabaseCommand):
    help = "Write the records, history, accounts, editions and attachments to one archive. The server may be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="the archive, or a folder in which to write a dated one")
        parser.add_argument("--keep", type=int, metavar="N", help="in a folder, keep only the newest N dated archives")

    def prepare_database(self) -> None:
        """Leave the database at its version: a backup is what one makes before an upgrade."""
        require_data()

    def handle(self, *args: Any, keep: int | None, **options: Any) -> None:
        file = Path(options["file"])
        if str(options["file"]).endswith(("/", os.sep)) and not file.is_dir():
            raise CommandError(f"There is no folder {file}. Create it first.")
        if keep is not None and (keep < 1 or not file.is_dir()):
            raise CommandError("--keep: Give a number from 1 up, and a folder that exists.")
        try:
            file = series.next_in(file) if file.is_dir() else file
            if file.exists() and (reason := reason_to_keep(file)):
                raise CommandError(
                    f"{file} {reason}, so it is not replaced. Choose another name, or check that you meant to back up "
                    f"{describe_database()}."
                )
            manifest = back_up(file)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from None
        self.stdout.write(f"Backed up {manifest['tables'][Unit._meta.db_table]['rows']:,} units to {file}.")
        self.stdout.write(f"Source: {describe_database()}, and the files in {settings.HOME}.")
        try:
            note_backup(manifest["made"])
        except OSError as error:
            self.tell(f"Warning: The home page will not show this backup: {error}")
        try:
            for path in series.prune(file, keep) if keep else ():
                self.stdout.write(f"Deleted {path}.")
        except OSError as error:
            raise CommandError(f"The backup is complete, but an old one could not be deleted: {error}") from None
