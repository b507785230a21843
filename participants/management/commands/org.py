"""The `org` command, which adds, changes and lists organisations."""

from typing import Any

from django.core.management import CommandError, CommandParser
from django.forms import model_to_dict

from core.management.base import DatabaseCommand, cleaned
from participants.commands import find_organisation
from participants.forms import OrganisationForm
from participants.models import Kind, Organisation, User


class Command(DatabaseCommand):
    help = "Add, change or list organisations."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        add = actions.add_parser("add", help="add a utility or a manufacturer")
        change = actions.add_parser("set", help="change a utility's records window or sharing choice")
        actions.add_parser("list", help="list the organisations")
        add.add_argument("--kind", required=True, choices=Kind.values)
        for subcommand in (add, change):
            subcommand.add_argument("name")
            subcommand.add_argument(
                "--records-from", metavar="YYYY-MM", help="first month in which failures were recorded"
            )
            subcommand.add_argument("--records-to", metavar="YYYY-MM", help="last such month, if recording has stopped")
            subcommand.add_argument("--shares-details", choices=["yes", "no"], help="with the makers of its units")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "list":
            for listed in Organisation.objects.order_by("-kind", "key"):
                line = f"{listed.kind}\t{listed.name}"
                if listed.is_utility:
                    line += f"\trecords {listed.window}"
                self.stdout.write(line)
            return
        given = {name: options[name] for name in ("records_from", "records_to") if options[name] is not None}
        if options["shares_details"]:
            given["shares_details"] = options["shares_details"] == "yes"
        if action == "add":
            organisation = Organisation(kind=options["kind"], name=options["name"])
        else:
            organisation = find_organisation(options["name"])
        if given and not organisation.is_utility:
            raise CommandError("Only a utility has a records window or a sharing choice.")
        form = OrganisationForm(model_to_dict(organisation) | given, instance=organisation)
        cleaned(form, {"name": "NAME"})
        form.save_as(User.operator())
        self.stdout.write(f"{'Added' if action == 'add' else 'Changed'} {organisation.kind} {organisation}.")
        if organisation.is_utility and not organisation.records_from:
            self.tell("It has no records window, so all past service will count. Set one: org set NAME --records-from")
