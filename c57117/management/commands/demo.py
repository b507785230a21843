"""The `demo` command, which builds and serves a synthetic pool."""

from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from c57117.demo.accounts import UNITS, build_demo, demo_accounts, demo_password
from c57117.server import serve
from core.management.base import DatabaseCommand
from participants.models import User


class Command(DatabaseCommand):
    help = "Serve a synthetic pool from a folder of its own, with a sign-in for each role."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)

    def execute(self, *args: Any, **options: Any) -> Any:
        if not settings.DEMO:
            raise CommandError("Start the demo with `run.py demo`, which gives it a database of its own.")
        return super().execute(*args, **options)

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        self.build_if_empty()
        serve("127.0.0.1", port, self.announce)

    def build_if_empty(self) -> None:
        if not User.objects.exists():
            self.tell(f"Generating {UNITS:,} synthetic transformers. This takes a few seconds, once.")
            with self.progress("Generating", UNITS) as advance:
                build_demo(advance)

    def announce(self, url: str) -> None:
        self.stdout.write(f"Synthetic demo data is in {settings.HOME}. Delete that folder to start afresh.\n\n")
        self.stdout.write(f"  {'Username':14}{'Password':16}Belongs to")
        for user in demo_accounts():
            self.stdout.write(f"  {user.username:14}{demo_password():16}{user.organisation or 'the pool'}")
        self.stdout.write(f"\nServing at {url}/ until you press Ctrl+C.")
