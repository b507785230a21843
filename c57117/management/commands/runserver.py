import os
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.contrib.staticfiles.management.commands import runserver
from django.core.management import CommandError, call_command
from django.core.servers.basehttp import WSGIServer

if TYPE_CHECKING:
    from c57117.management.commands import demo

LOOPBACK = ("127.0.0.1", "localhost", "::1")


class Server(WSGIServer):
    # On Windows, this option would share a port that another server is using.
    allow_reuse_address = os.name != "nt"


class Command(runserver.Command):
    help = "Serve the demo for development, to this computer only. It reloads changed code and shows tracebacks."

    addr: str
    server_cls = Server

    def run(self, **options: Any) -> None:
        if not (settings.DEMO and settings.DEBUG):
            raise CommandError("Start it with `run.py runserver`, which gives it its own settings and database.")
        if self.addr not in LOOPBACK:
            raise CommandError("The development server is for this computer only. To serve others, use `serve`.")
        super().run(**options)

    def check_migrations(self) -> None:
        """Apply new migrations and fill an empty database. Django calls this at each reload."""
        call_command("upgrade", stdout=self.stdout, stderr=self.stderr)
        self.demo().build_if_empty()

    def on_bind(self, server_port: int) -> None:
        host = f"[{self.addr}]" if ":" in self.addr else self.addr
        self.demo().announce(f"http://{host}:{server_port}")
        self.stdout.flush()

    def demo(self) -> "demo.Command":
        # Imported late, so that a mistake in the code that it imports does not stop the reloader.
        from c57117.management.commands import demo

        return demo.Command()
