"""The `serve` command, which runs the web server."""

from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.urls import reverse

from c57117.backup.source import describe_database
from c57117.server import serve
from core.management.base import DatabaseCommand
from participants.first_run import needs_setup, setup_code


class Command(DatabaseCommand):
    help = "Serve your own records."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1, this computer only")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        if settings.DEMO:
            raise CommandError("C57117_DEMO is set, and the demo's accounts are public. Unset it, or run `demo`.")
        serve(host, port, self.announce)

    def announce(self, url: str) -> None:
        self.stdout.write(f"Data: {describe_database()}")
        if settings.SETTINGS_FILE:
            self.stdout.write(f"Settings: {settings.SETTINGS_FILE}")
        if needs_setup():
            self.stdout.write(
                f"There are no accounts yet. Create the first at {url}{reverse('setup')}?code={setup_code()}"
            )
        self.stdout.write(f"Serving at {url}/ until you press Ctrl+C.")
