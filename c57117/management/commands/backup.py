"""The `backup` command, which writes an installation to one archive."""

from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from c57117.backup.archive import back_up
from core.management.base import DatabaseCommand
from population.models import Unit


class Command(DatabaseCommand):
    help = "Write the records, history, accounts, editions and attachments to one archive. The server may be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            if file.exists() and not _is_archive(file):
                raise CommandError(f"{file} exists and is not an archive, so it is not replaced. Choose another name.")
            manifest = back_up(file)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from None
        self.stdout.write(f"Backed up {manifest['tables'][Unit._meta.db_table]['rows']:,} units to {file}.")


def _is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) in (b"PK", b"")
