"""The entry point of `run.py`, `manage.py` and the installed `c57117` command."""

import gc
import io
import os
import sys

GC_THRESHOLD = 20_000
USAGE = """\
usage: c57117 COMMAND [options]        COMMAND --help describes each

  demo       serve a synthetic pool, with a sign-in for each role
  serve      serve your own records
  org        add, change or list organisations
  user       add or list accounts
  load       load population, failures, the outage log, outages, assessments or oil tests from a file
  imports    list or undo loads
  export     write those records to a file
  triage     review the outage log
  quality    list what in the records would bias a rate
  report     print or save a report
  edition    preview or publish the pool's Examples 1-3
  returns    confirm or list how far utilities' records are complete
  calc       calculate from numbers that you give
  generate   fill an empty database with a synthetic pool
  backup     write everything to one archive
  restore    load such an archive into an empty database
  upgrade    bring the database to this version
  ledger     check the service-year ledger against the records, or rebuild it
  runserver  serve the demo for development: it reloads changed code and shows tracebacks
  test       run the tests
"""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Replace characters that the terminal cannot show, or a command could fail after it has saved.
            stream.reconfigure(errors="replace")
    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if command in ("-h", "--help") or sys.argv[1:] == ["help"]:
        print(USAGE, end="")
        return
    try:
        if sys.argv[1:3] == ["calc", "limit"]:
            _calculate_without_apps()
        else:
            _run(command)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader, such as `head`, closed the pipe. Discard the rest, or Python reports the error again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _calculate_without_apps() -> None:
    """Run a calculation that imports no model. Loading the apps would take longer than all the rest."""
    # Nearly all of its time goes to imports, which leave no garbage to look for.
    gc.disable()

    # Django is imported only now, with the garbage collector off.
    from django.conf import settings

    settings.configure(USE_I18N=False)

    from c57117.management.commands.calc import Command

    Command().run_from_argv(["c57117", *sys.argv[1:]])


def _run(command: str) -> None:
    developing = command == "runserver"
    if command == "demo" or developing:
        os.environ["C57117_DEMO"] = "1"
    os.environ["DJANGO_SETTINGS_MODULE"] = "c57117.settings.development" if developing else "c57117.settings"

    # At the usual threshold of 700, the garbage collector takes a fifth of a first start.
    gc.set_threshold(GC_THRESHOLD)

    # Django is imported only now, with the garbage collector tuned.
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        # The development server does this itself, so that it survives a mistake in the code.
        if not developing:
            django.setup()
    except (OSError, ValueError, LookupError, ImproperlyConfigured) as error:
        sys.exit(f"Cannot start: {error}\nCheck DATABASE_URL and the C57117_ variables (docs/operations.md).")
    execute_from_command_line(["c57117", *sys.argv[1:]])
