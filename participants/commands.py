"""What the management commands share: a ready database, plain errors, and finding things by name."""

import difflib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError, InterfaceError
from django.forms import BaseForm

from participants.models import Kind, Organisation, User
from participants.upgrading import migrate_if_needed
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
        """Progress and warnings, which stay out of the results on stdout."""
        self.stderr.write(message, style_func=str)

    @contextmanager
    def progress(self, title: str, total: int) -> Iterator[Callable[[int], None]]:
        """A function to call with each number done. It draws a bar on a terminal, and a line for a log."""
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
        """Send a result to the named file or, with none, to stdout."""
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
            if copy := migrate_if_needed():
                self.tell(f"Upgraded the database. It was first copied to {copy}.")
            return super().execute(*args, **options)
        except (DatabaseError, InterfaceError) as error:
            raise CommandError(f"The database could not be used, and nothing was changed: {error}") from error


def cleaned(form: BaseForm, flags: Mapping[str, str] | None = None) -> dict[str, Any]:
    """A form's values, or its errors under the names of the command's options."""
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
    """A file that cannot be opened or understood ends the command, with the reason."""
    try:
        yield
    except OSError as error:
        raise CommandError(f"Cannot read {name}: {error.strerror}.") from None
    except FileError as error:
        raise CommandError(str(error)) from None


def find_organisation(name: str, kind: Kind | None = None, user: User | None = None) -> Organisation:
    known = Organisation.objects.visible_to(user or User.operator())
    known = known.filter(kind=kind) if kind else known
    # A utility and a maker may share a name; then the utility is meant.
    if found := known.named(name).order_by("-kind").first():
        return found
    near = difflib.get_close_matches(name, [each.name for each in known], n=1)
    hint = f"Did you mean “{near[0]}”?" if near else "`org list` shows them and `org add` adds one."
    raise CommandError(f"There is no {kind or 'organisation'} named “{name}”. {hint}")


def find_user(name: str) -> User:
    try:
        return User.objects.get_by_natural_key(name)
    except User.DoesNotExist:
        raise CommandError(f"There is no account named “{name}”. `user list` shows them.") from None


def viewer(options: Mapping[str, Any]) -> User:
    """The account that --as names, or else the operator."""
    return find_user(options["as"]) if options["as"] else User.operator()


def output_format(options: Mapping[str, Any], choices: Collection[str], default: str) -> str:
    """--format if it is given, or else what the --output file's ending says."""
    ending = Path(options["output"] or "").suffix.lower().removeprefix(".")
    if not options["format"] and ending not in (*choices, "", "txt"):
        raise CommandError(f"--output: We do not write .{ending} files. Give --format: {', '.join(choices)}.")
    return options["format"] or (ending if ending in choices else default)
