"""The `returns` command, which shows, confirms and lists utilities' returns."""

from typing import Any

from django.core.management import CommandParser

from core.management.base import DatabaseCommand, cleaned
from participants.commands import find_organisation
from participants.models import Kind, User
from reports.editions.forms import ReturnForm
from reports.editions.return_summary import summarise_return
from reports.editions.returns import is_return_overdue, last_december, with_returns


class Command(DatabaseCommand):
    help = "Confirm or list how far utilities' records are complete."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        actions.add_parser("list", help="who has confirmed what, and who is behind last December")
        show = actions.add_parser("show", help="what a utility has on record for a year, before it is confirmed")
        show.add_argument("name")
        show.add_argument("--through", metavar="YYYY-MM", help="default: last December")
        confirm = actions.add_parser("confirm", help="confirm on a utility's behalf")
        confirm.add_argument("name")
        confirm.add_argument("--through", required=True, metavar="YYYY-MM")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "list":
            for utility in with_returns(User.operator()):
                line = f"{utility}\t{utility.through or 'nothing confirmed'}"
                if is_return_overdue(utility, last_december()):
                    line += "\tbehind"
                self.stdout.write(line)
            return
        form = ReturnForm(
            find_organisation(options["name"], Kind.UTILITY), {"through": options["through"] or str(last_december())}
        )
        through = cleaned(form)["through"]
        if action == "show":
            summary = summarise_return(User.operator(), form.utility, through)
            self.stdout.write(f"{form.utility}, {summary.first} to {summary.last}")
            for figure in summary.figures:
                self.stdout.write(f"{figure.text} {figure.caption}")
            for finding in summary.findings:
                self.stdout.write(f"Data quality: {finding.check.title} ({finding.count})")
            return
        form.save_as(User.operator())
        self.stdout.write(f"{form.utility} is confirmed through {through}.")
