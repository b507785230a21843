"""The `calc` command. Its subcommands are in `c57117.management.calc`."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

from django.core.management import CommandParser

from c57117.management import calc
from core.management.base import PlainCommand
from reports.render.as_json import encode
from tabular.decoding import naming_the_option


def module_of(name: str) -> ModuleType:
    return import_module(f"{calc.__name__}.{name}")


class Command(PlainCommand):
    help = "Calculate from numbers or a file that you give. No stored data is used."

    names: Sequence[str] = calc.NAMES

    def run_from_argv(self, argv: list[str]) -> None:
        """Import only the calculation that is asked for."""
        self.names = [name for name in argv[2:3] if name in calc.NAMES] or calc.NAMES
        super().run_from_argv(argv)

    def add_arguments(self, parser: CommandParser) -> None:
        choices = parser.add_subparsers(dest="calculation", required=True)
        for name in self.names:
            module = module_of(name)
            own = choices.add_parser(name, help=module.HELP)
            module.add_arguments(own)
            own.add_argument("--format", choices=["table", "json"], default="table")

    def handle(self, *args: Any, calculation: str, **options: Any) -> None:
        answer = module_of(calculation).run(options)
        self.deliver(
            [encode(answer.document) if options["format"] == "json" else f"{answer.text.rstrip()}\n".encode()], None
        )
        for warning in answer.warnings:
            self.tell(f"Warning: {naming_the_option(str(warning))}")
