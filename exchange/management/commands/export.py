from typing import Any

from django.core.management import CommandError, CommandParser

from core.management.base import DatabaseCommand, output_format
from exchange.exporting.formats import FORMATS, TooLongError
from exchange.exporting.rows import SOURCES, Export
from participants.commands import find_organisation, viewer


class Command(DatabaseCommand):
    help = "Write one kind of record to a file that loads back."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("kind", choices=list(SOURCES))
        add("--org", metavar="NAME", help="only this utility's or this manufacturer's units")
        add("--as", metavar="USER", help="give exactly this user's view")
        add("--format", choices=list(FORMATS), help="default: as --output ends, or csv")
        add("--output", metavar="FILE")

    def handle(self, *args: Any, kind: str, **options: Any) -> None:
        source = SOURCES[kind]
        file_format = output_format(options, FORMATS, "csv")
        user = viewer(options)
        listed = source.current(user)
        if options["org"]:
            organisation = find_organisation(options["org"], user=user)
            listed = listed.filter(**{f"{'' if source.kind.has_units else 'unit__'}{organisation.kind}": organisation})
        export = Export(source, user, listed)
        with self.progress("Exporting", export.row_count) as advance:
            try:
                content = FORMATS[file_format](export, advance)
            except TooLongError as error:
                raise CommandError(f"{error} Give --format csv, or one --org at a time.") from None
            self.deliver(content, options["output"], binary=file_format == "xlsx")
