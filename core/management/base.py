"""Base classes and helpers of the management commands."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError, InterfaceError
from django.forms import BaseForm

from core.upgrade import migrate_if_needed
from tabular.errors import FileError


class PlainCommand(BaseCommand):
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--settings",
        "--pythonpath",
        "--no-color",
        "--force-color",
        "--verbosity",
    }

    def tell(self, message: str) -> None:
        """Write progress or a warning to stderr, so that stdout holds only the results."""
        self.stderr.write(message, style_func=str)

    @contextmanager
    def progress(self, title: str, total: int) -> Iterator[Callable[[int], None]]:
        """Yield a function to call with each amount done. It shows a bar on a terminal, and writes lines to a log."""
        # Not at the top: most commands show no progress, and would start more slowly.
        from rich.console import Console
        from rich.progress import Progress

        console = Console(stderr=True)
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task(title, total=total)

            def advance(count: int) -> None:
                bar.advance(task, count)
                if not console.is_terminal and (done := int(bar.tasks[0].completed)) < total:
                    self.tell(f"{title}: {done:,} of {total:,}")

            yield advance

    def deliver(self, content: Iterable[bytes], output: str | None, *, binary: bool = False) -> None:
        """Write a result to the named file, or to stdout if none is named."""
        if output and output != "-":
            try:
                with Path(output).open("wb") as file:
                    file.writelines(content)
            except OSError as error:
                raise CommandError(f"Cannot write {output}: {error.strerror}.") from None
            self.tell(f"Wrote {output}.")
        elif binary and self.stdout.isatty():
            raise CommandError("This format is not text. Name a file with --output.")
        elif buffer := getattr(self.stdout, "buffer", None):
            buffer.writelines(content)
            buffer.flush()
        else:
            self.stdout.write(b"".join(content).decode(), ending="")


class DatabaseCommand(PlainCommand):
    """A command that sets up or upgrades the database before it runs."""

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            self.prepare_database()
            return super().execute(*args, **options)
        except (DatabaseError, InterfaceError) as error:
            raise CommandError(f"The database could not be used, and nothing was changed: {error}") from error

    def prepare_database(self) -> None:
        if copy := migrate_if_needed():
            self.tell(f"Upgraded the database. It was first copied to {copy}.")


def cleaned(form: BaseForm, flags: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Return a form's cleaned data, or raise CommandError with each error under its option's name."""
    if form.is_valid():
        return form.cleaned_data
    names = {"__all__": "", **{name: f"{flag}: " for name, flag in (flags or {}).items()}}
    lines = [
        f"{names.get(name, '--' + name.replace('_', '-') + ': ')}{message}"
        for name, messages in form.errors.items()
        for message in messages
    ]
    raise CommandError("\n".join(lines))


@contextmanager
def file_errors(name: str | Path) -> Iterator[None]:
    """Turn an error in opening or reading a file into a CommandError that gives the reason."""
    try:
        yield
    except OSError as error:
        raise CommandError(f"Cannot read {name}: {error.strerror}.") from None
    except FileError as error:
        raise CommandError(str(error)) from None


def output_format(options: Mapping[str, Any], choices: Collection[str], default: str) -> str:
    """Return the output format: --format if it is given, otherwise the extension of the --output file."""
    ending = Path(options["output"] or "").suffix.lower().removeprefix(".")
    if not options["format"] and ending not in (*choices, "", "txt"):
        raise CommandError(f"--output: We do not write .{ending} files. Give --format: {', '.join(choices)}.")
    return options["format"] or (ending if ending in choices else default)
